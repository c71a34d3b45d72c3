"""Which files a batch reads, and what their workbooks are called."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from unicodedata import normalize

from allsubsets.batch.job import Job
from allsubsets.data.sources import LABELLED_SUFFIXES
from allsubsets.errors import InputError
from allsubsets.report.render.formats import WORKBOOK

_DATA_ENDINGS: tuple[str, ...] = (
    ".csv",
    ".tsv",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    *LABELLED_SUFFIXES,
)
_OUR_NAMES = re.compile(rf"(.*-results|index)(-\d+)?{re.escape(WORKBOOK.suffix)}")
_WILDCARD = re.compile(r"[*?]")
_OWNER_FILE = "~$"  # Excel keeps one beside each open workbook.


@dataclass(frozen=True)
class BatchPlan:
    jobs: list[Job]
    index: Path
    unmatched: dict[str, str]  # Why each of these folders and patterns gave no file.
    passed_over: list[Path]  # Workbooks of ours that hold no data.


def plan(arguments: Iterable[str], out_dir: Path, setup: Path | None) -> BatchPlan:
    """No output takes the name of an input, of the Setup workbook or of another output."""
    sources: dict[Path, Path] = {}
    unmatched = {}
    for argument in arguments:
        try:
            for path in _expand(argument):
                sources.setdefault(_absolute(path), path)
        except InputError as error:
            unmatched[argument] = str(error)
    setups = [] if setup is None else [_absolute(setup)]
    passed_over = [
        path
        for absolute, path in sources.items()
        if (absolute in setups or _OUR_NAMES.fullmatch(path.name)) and _is_ours(path)
    ]
    inputs = [path for path in sources.values() if path not in passed_over]
    if not inputs:
        raise InputError(" ".join(unmatched.values()) or "These workbooks hold results, not data.")
    taken = {_key(path) for path in (*inputs, *setups)}
    jobs = [
        Job(path, "/".join(parts), _free_name(out_dir, f"{stem}-results", taken))
        for path, (parts, stem) in zip(inputs, _names(inputs), strict=True)
    ]
    index = _free_name(out_dir, "index", taken)
    while index.exists() and not _is_ours(index):
        index = _free_name(out_dir, "index", taken)
    return BatchPlan(jobs, index, unmatched, passed_over)


def typed_path(text: str) -> Path:
    """Windows shells leave ~ alone, and pass a folder that ends in \\" with its quotation mark."""
    if not text.strip():
        raise InputError("The name of a file or folder is empty. Give one.")
    return Path(os.path.expanduser(text.removesuffix('"')))  # noqa: PTH111 (Path's may raise)


def _expand(argument: str) -> list[Path]:
    """The files that an argument stands for. Windows shells pass patterns as they were typed."""
    from allsubsets.data.text.normalize import natural_order

    path = typed_path(argument)
    endings = _DATA_ENDINGS
    # Brackets are common in names, and are no pattern to a Windows user.
    pattern = str(path).replace("[", "[[]")
    if os.path.isdir(path):  # noqa: PTH112 (Path's may raise)
        pattern = f"{glob.escape(str(path))}/*"
        problem = f"The folder '{path}' holds no file that ends in {', '.join(endings)}."
    elif _WILDCARD.search(pattern) and not os.path.lexists(path):
        problem = f"No data file matches '{argument}'."
        if path.suffix and not _WILDCARD.search(path.suffix):
            endings = (path.suffix.lower(),)
    else:
        return [] if path.name.startswith(_OWNER_FILE) else [path]
    found = [
        match
        for match in map(Path, sorted(glob.glob(pattern, recursive=True), key=natural_order))  # noqa: PTH207
        if match.suffix.lower() in endings
        and not match.name.startswith(_OWNER_FILE)
        and not match.is_dir()
    ]
    if not found:
        raise InputError(problem)
    return found


def _is_ours(path: Path) -> bool:
    """Whether we wrote every sheet of this workbook."""
    from allsubsets.data.load import holds_only_results

    try:
        return path.is_file() and holds_only_results(path)  # A pipe can be read only once.
    except InputError:
        return False


def _names(paths: Sequence[Path]) -> Iterator[tuple[tuple[str, ...], str]]:
    """For each path, as much of its end as tells it from its namesakes, and that as a stem."""
    namesakes: dict[str, list[Path]] = {}
    for path in paths:
        namesakes.setdefault(path.stem.casefold(), []).append(path.absolute())
    for path in paths:
        group = namesakes[path.stem.casefold()]
        folders = {os.path.normpath(other.parent) for other in group}
        shared = os.path.commonprefix([Path(folder).parts for folder in folders])  # noqa: RUF071
        own = Path(os.path.normpath(path.absolute().parent)).parts[len(shared) :]
        own = tuple(filter(None, (part.strip(":/\\") for part in own)))  # It may hold a drive.
        twins = Counter(other.parent for other in group)[path.absolute().parent] > 1
        stem = f"{path.stem}-{path.suffix[1:]}" if twins else path.stem
        yield (*own, path.name), "-".join([*own, stem])


def _free_name(folder: Path, stem: str, taken: set[str]) -> Path:
    candidates = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{WORKBOOK.suffix}" for n in count(1))
    path = next(path for path in candidates if _key(path) not in taken)
    taken.add(_key(path))
    return path


def _absolute(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _key(path: Path) -> str:
    """Equal for paths that Windows or macOS takes to be one file."""
    return normalize("NFC", str(_absolute(path))).casefold()
