"""Users have no compiler, so each dependency must come as a wheel."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT, program


def resolved(platform, *options):
    command = [program("uv"), "pip", "compile", "--quiet", "--no-header", "--no-annotate"]
    command += ["--python", sys.executable, "--python-version", "3.11"]
    done = subprocess.run(
        [*command, "--python-platform", platform, *options, ROOT / "pyproject.toml"],
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


@pytest.mark.parametrize(
    ("platform", "its_own"),
    [
        ("x86_64-pc-windows-msvc", "pywin32"),
        ("aarch64-apple-darwin", "appscript"),
        ("x86_64-apple-darwin", "appscript"),
    ],
)
def test_the_versions_that_pip_would_choose_all_have_wheels(platform, its_own):
    """pip takes the newest version, even where only an older one has a wheel."""
    with_wheels = resolved(platform, "--only-binary", ":all:")
    assert resolved(platform) == with_wheels
    assert any(line.startswith(f"{its_own}==") for line in with_wheels)
