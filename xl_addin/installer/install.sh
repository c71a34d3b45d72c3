#!/bin/sh
# Install or upgrade allsubsets on a Mac or on Linux, with a Python of its own, for this user alone.
#
#     sh install.sh [--no-compile]
#     sh ~/.allsubsets/install.sh --uninstall
set -eu

home=$HOME/.allsubsets
# A link to the Python in use. The add-in records paths through it, so they outlast an upgrade.
current=$home/current
links=$HOME/.local/bin
system=$(uname -s)
if [ "$system" = Darwin ]; then
    menu=$HOME/Applications/All-Subsets
    kernels=$HOME/Library/Caches/allsubsets
else
    menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
    kernels=${XDG_CACHE_HOME:-$HOME/.cache}/allsubsets
fi
unset PYTHONHOME PYTHONPATH

fail() {
    echo "$*" >&2
    exit 1
}

excel_command() {
    "$current/bin/python" -I -m allsubsets_excel "$@"
}

wait_for_excel_to_quit() {
    while [ "$system" = Darwin ] && pgrep -x -u "$(id -u)" "Microsoft Excel" >/dev/null; do
        echo "Save your work and quit Excel, then press Return."
        read -r _ || fail "Excel is open, so nothing was changed."
    done
}

# micromamba is one small program, which fetches Python from conda-forge.
find_micromamba() {
    micromamba=$(command -v micromamba) && return
    case $system-$(uname -m) in
    Darwin-arm64) platform=osx-arm64 ;;
    Darwin-x86_64) platform=osx-64 ;;
    Linux-x86_64) platform=linux-64 ;;
    Linux-aarch64) platform=linux-aarch64 ;;
    *) fail "This script is for a Mac or for Linux, with a 64-bit Intel or ARM processor." ;;
    esac
    micromamba=$scratch/micromamba
    address=https://github.com/mamba-org/micromamba-releases/releases/latest/download
    if command -v curl >/dev/null; then
        curl --fail --silent --show-error --location -o "$micromamba" "$address/micromamba-$platform"
    else
        wget --quiet -O "$micromamba" "$address/micromamba-$platform"
    fi || fail "micromamba could not be downloaded. Check the network, then try again."
    chmod +x "$micromamba"
}

# Write a script that runs a command. It finds its folder as this one does, so no path is quoted.
write_script() {
    # shellcheck disable=SC2016
    printf '#!/bin/sh\n"$HOME/.allsubsets/current/bin/python" -I -m %s\n' "$2" >"$1"
    chmod +x "$1"
}

add_commands() {
    mkdir -p "$home/bin" "$links" "$menu"
    for name in allsubsets allsubsets-excel; do
        write_script "$home/bin/$name" "$(echo "$name" | tr - _) \"\$@\""
        [ -e "$links/$name" ] || ln -sf "$home/bin/$name" "$links/$name"
    done
    if [ "$system" = Darwin ]; then
        write_script "$menu/All-Subsets in your browser.command" "allsubsets_excel serve"
        write_script "$menu/All-Subsets doctor.command" "allsubsets_excel doctor"
    else
        printf '%s\n' "[Desktop Entry]" Type=Application "Name=All-Subsets in your browser" \
            "Exec=\"$home/bin/allsubsets-excel\" serve" Terminal=true "Categories=Office;" \
            >"$menu/allsubsets.desktop"
    fi
    cp "$project/xl_addin/installer/install.sh" "$home/install.sh"
}

# On any exit. Until the new version is kept, this puts the old one back.
tidy_up() {
    rm -rf "$scratch"
    [ -n "$new" ] || return 0
    rm -rf "$new" "$current"
    if [ -n "$old" ]; then ln -s "$old" "$current"; else rmdir "$home" 2>/dev/null || true; fi
    echo "The install failed, so nothing was changed." >&2
}

install() {
    project=$(cd "$(dirname "$0")/../.." && pwd)
    [ -f "$project/xl_addin/installer/install.sh" ] ||
        fail "Run the install.sh that is in the downloaded project, in xl_addin/installer."
    wait_for_excel_to_quit
    mkdir -p "$home"
    old=$(readlink "$current" || true)
    scratch=$(mktemp -d "$home/scratch.XXXXXX")
    new=$home/python-${scratch##*.}
    trap tidy_up EXIT
    trap 'exit 130' HUP INT TERM

    echo "Downloading Python..."
    find_micromamba
    # In a home of its own, so that it leaves no files, but with the user's proxy or mirror.
    [ ! -f "$HOME/.condarc" ] || cp "$HOME/.condarc" "$scratch"
    HOME=$scratch "$micromamba" create --yes --quiet --root-prefix "$scratch/mamba" \
        --prefix "$new" --override-channels --channel conda-forge python=3.11 pip </dev/null ||
        fail "Python could not be downloaded. Check the network and the free disk, then try again."
    echo "Installing allsubsets and what it needs. This takes a few minutes..."
    "$new/bin/python" -I -m pip install --quiet --disable-pip-version-check --no-cache-dir \
        --no-warn-script-location --no-compile --only-binary :all: "$project"
    "$new/bin/python" -I -m allsubsets_excel.desktop check

    wait_for_excel_to_quit
    ln -sfn "$new" "$current"
    [ "$system" != Darwin ] || said=$(excel_command install --no-compile)
    kept=$new new=
    for folder in "$home"/python-* "$home"/scratch.*; do
        [ "$folder" = "$kept" ] || rm -rf "$folder"
    done
    add_commands
    if [ -f "$HOME/Library/LaunchAgents/allsubsets.server.plist" ]; then
        launchctl kickstart -k "gui/$(id -u)/allsubsets.server" || true
    fi
    [ "$1" = --no-compile ] || excel_command compile ||
        echo "Compiling stopped early, so the first runs will take longer."
    echo "allsubsets is installed. Its commands are in $home/bin."
    echo "${said:-Open All-Subsets in your browser from the menu of applications.}"
}

uninstall() {
    wait_for_excel_to_quit
    if [ -x "$current/bin/python" ]; then
        excel_command uninstall
    fi
    for name in allsubsets allsubsets-excel; do
        [ "$(readlink "$links/$name")" != "$home/bin/$name" ] || rm "$links/$name"
    done
    rm -f "$menu/allsubsets.desktop" "$menu"/All-Subsets\ *.command
    [ "$system" != Darwin ] || rmdir "$menu" 2>/dev/null || true
    rm -rf "$kernels" "$current" "$home"/python-* "$home"/scratch.* "${home:?}/bin" "$home/install.sh"
    rmdir "$home" 2>/dev/null || true
    echo "allsubsets is removed. Your workbooks are untouched."
}

case ${1:-} in
"" | --no-compile) install "${1:-}" ;;
--uninstall) uninstall ;;
*) fail "Usage: sh install.sh [--no-compile | --uninstall]" ;;
esac
