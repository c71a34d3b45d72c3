"""install.sh on Linux, for a user who has no Python. It downloads what a real install does."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, SWISS, program

SCRIPT = ROOT / "xl_addin" / "installer" / "install.sh"
TOOLS = "chmod cp dirname id ln mkdir mktemp readlink rm rmdir sh tr uname"


class User:
    def __init__(self, folder):
        self.home, self.tools = folder / "Zoé Roy", folder / "tools"
        self.home.mkdir()
        self.tools.mkdir()
        for name in TOOLS.split():
            (self.tools / name).symlink_to(program(name))

    def give(self, name, script):
        (self.tools / name).unlink(missing_ok=True)
        (self.tools / name).write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
        (self.tools / name).chmod(0o755)

    def run(self, *command):
        kept = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
        return subprocess.run(
            command,
            cwd=self.home,
            env=kept | {"HOME": str(self.home), "PATH": str(self.tools)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )


@pytest.fixture
def user(tmp_path):
    if sys.platform != "linux":
        pytest.skip("the release workflow runs the script on a Mac")
    yield User(tmp_path)
    shutil.rmtree(tmp_path)


def test_install_upgrade_fail_and_uninstall(user):
    # The one download that is imitated: curl hands over the micromamba of this machine.
    user.give("curl", f'while [ "$1" != -o ]; do shift; done; cp "{program("micromamba")}" "$2"')
    ours, command = user.home / ".allsubsets", user.home / ".local/bin/allsubsets"
    pythons = []
    for _ in range(2):
        done = user.run("sh", SCRIPT, "--no-compile")
        assert done.returncode == 0, done.stderr
        pythons += ours.glob("python-*")
    assert len(set(pythons)) == len(pythons) == 2

    user.give("curl", "exit 6")
    done = user.run("sh", SCRIPT)
    assert done.returncode == 1 and "nothing was changed" in done.stderr
    assert list(ours.glob("python-*")) == pythons[1:]
    done = user.run(command, "analyze", SWISS, "--y", "Fertility", "--bootstrap", "0")
    assert "0.707" in done.stdout, done.stderr  # R² in R's summary(lm(Fertility ~ ., swiss)).

    assert user.run("sh", ours / "install.sh", "--uninstall").returncode == 0
    left = {path.relative_to(user.home) for path in user.home.rglob("*") if not path.is_dir()}
    assert left == {Path("swiss-results.xlsx")}


def test_a_first_install_without_a_network_leaves_nothing(user):
    user.give("curl", "exit 6")
    done = user.run("sh", SCRIPT)
    assert done.returncode == 1 and "Check the network" in done.stderr
    assert list(user.home.iterdir()) == []


def test_on_a_mac_it_asks_for_excel_to_be_quit(user):
    user.give("uname", "echo Darwin")
    user.give("pgrep", "exit 0")
    done = user.run("sh", SCRIPT)
    assert done.returncode == 1 and "quit Excel" in done.stdout
    assert list(user.home.iterdir()) == []
