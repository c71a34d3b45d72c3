"""The product as users get it: installed outside the checkout, from a wheel or a git URL."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import tarfile
import venv
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

from allsubsets import analyze
from tests.support import ROOT, program

PACKAGES = ("python_core/allsubsets", "xl_addin/allsubsets_excel")


def run(*command, **details):
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", **details)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran


@pytest.fixture(scope="module")
def distributions(tmp_path_factory):
    """The wheel is built from the source distribution, which checks that too."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return folder


@pytest.fixture
def wheel(distributions):
    (built,) = distributions.glob("*.whl")
    return built


@pytest.fixture
def repository(tmp_path):
    """A new repository, so that changes not yet committed, and a ZIP download, are tested too."""
    git, folder = program("git"), tmp_path / "repository"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, folder / package)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    settings = ("-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=0")
    for step in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        run(git, *settings, *step, cwd=folder)
    return folder


def install(requirement, folder):
    """Install into a new environment that borrows this one's libraries, and return its paths."""
    venv.create(folder)
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    packages, scripts = Path(paths["purelib"]), Path(paths["scripts"])
    # A folder named in a .pth file comes last, and its own editable installs are not seen.
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()), encoding="locale")
    pip = (scripts / "python", "-m", "pip", "install", "--no-index", "--no-build-isolation")
    run(*pip, "--no-deps", "--ignore-installed", "--no-compile", requirement, cwd=folder)
    where = (
        "import allsubsets as a, allsubsets_excel as b; print(a.__file__, b.__file__, sep='\\n')"
    )
    found = run(scripts / "python", "-X", "utf8", "-c", where, cwd=folder).stdout.splitlines()
    assert [Path(file).parents[1] for file in found] == [packages, packages]
    return packages, scripts


def check_first_result(scripts, folder, **details):
    """Run the README's commands; return what the analysis said on standard error."""
    arguments = ("analyze", ROOT / "workbooks" / "restaurant.xlsx", "-o", "out.xlsx", "--json")
    ran = run(scripts / "allsubsets", *arguments, cwd=folder, **details)
    run(scripts / "allsubsets", "example", "examples", cwd=folder, **details)
    assert (folder / "examples" / "restaurant.xlsx").is_file()
    shares = [row["general"] for row in json.loads(ran.stdout)["tables"]["importance"]]
    expected = analyze(ROOT / "workbooks" / "restaurant.xlsx").importance.general
    assert shares == pytest.approx(list(expected), abs=1e-12)
    assert openpyxl.load_workbook(folder / "out.xlsx").sheetnames[0] == "Summary"
    return ran.stderr


def test_from_a_git_url(repository, tmp_path):
    _, scripts = install(f"git+{repository.as_uri()}", tmp_path / "env")
    environment = os.environ | {"ALLSUBSETS_CACHE_DIR": str(tmp_path / "cache")}
    check_first_result(scripts, tmp_path, env=environment)
    assert "doctor" in run(scripts / "allsubsets-excel", "--help").stdout


def test_from_a_wheel_compiled_code_is_kept_outside_the_install_folder(wheel, tmp_path):
    packages, scripts = install(wheel, tmp_path / "my env")
    installed = set(packages.rglob("*"))
    cache = tmp_path / "cache"
    # On Linux the usual cache folder can be moved, so the default is what is tested.
    setting = "XDG_CACHE_HOME" if sys.platform == "linux" else "ALLSUBSETS_CACHE_DIR"
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_CACHE_DIR")}
    environment |= {setting: str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    assert "first run" in check_first_result(scripts, tmp_path, env=environment)
    compiled = {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")}
    assert compiled
    assert "first run" not in check_first_result(scripts, tmp_path, env=environment)
    assert {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")} == compiled
    # Permission bits would not stop an administrator, so this checks that nothing was written.
    assert set(packages.rglob("*")) == installed


def test_the_wheel_holds_every_file_of_both_packages(wheel):
    sources = {
        path.relative_to((ROOT / package).parent).as_posix()
        for package in PACKAGES
        for path in (ROOT / package).rglob("*")
        if path.is_file() and not {"__pycache__", ".DS_Store"} & set(path.parts)
    }
    with ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == sources


def test_the_source_distribution_holds_nothing_under_another_licence(distributions):
    (built,) = distributions.glob("*.tar.gz")
    with tarfile.open(built) as archive:
        parts = {part for name in archive.getnames() for part in Path(name).parts}
    assert {"LICENSE", "restaurant.xlsx"} <= parts
    assert not {"reference", "node_modules"} & parts
