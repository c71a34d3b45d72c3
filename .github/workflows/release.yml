name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install -e ".[test]"
      # Under CI a skip fails, and these machines lack Wine, LibreOffice and the shared files.
      - run: env -u CI pytest

  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - run: sudo apt-get update && sudo apt-get install --yes nsis && pip install uv
      - run: python xl_addin/installer/build.py -o dist
      - uses: actions/upload-artifact@v4
        with:
          name: installer
          path: dist/*.exe
          if-no-files-found: error

  install-on-windows:
    needs: build
    runs-on: windows-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: installer
      - name: Install, upgrade, analyse and uninstall
        shell: pwsh
        run: |
          $folder = "$env:LOCALAPPDATA\Programs\allsubsets"
          $installer = (Get-Item *-setup.exe).FullName
          foreach ($options in '/S /NOCOMPILE', '/S') {
            if ((Start-Process $installer $options -Wait -PassThru).ExitCode) { throw "$options failed" }
          }
          # This machine has no Excel, which doctor would count as a failure.
          reg add 'HKCU\Software\Classes\Excel.Application\CLSID' /ve /d none /f
          & "$folder\app\commands\allsubsets-excel.cmd" doctor
          if ($LASTEXITCODE) { throw 'doctor failed' }
          & "$folder\app\commands\allsubsets.cmd" analyze workbooks\restaurant.xlsx
          if ($LASTEXITCODE) { throw 'the analysis failed' }
          Start-Process "$folder\uninstall.exe" /S -Wait
          if (Test-Path "$folder\app") { throw 'the uninstall failed' }

  install-on-a-mac:
    runs-on: macos-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: sh xl_addin/installer/install.sh
      - run: ~/.allsubsets/bin/allsubsets analyze workbooks/restaurant.xlsx
      - run: sh ~/.allsubsets/install.sh --uninstall && test ! -e ~/.allsubsets

  draft:
    if: github.ref_type == 'tag'
    needs: [tests, install-on-windows, install-on-a-mac]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: installer
      - run: gh release create "$GITHUB_REF_NAME" ./*.exe --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
