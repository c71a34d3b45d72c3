"""Every example workbook, and writing them to a folder."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

from allsubsets.examples import dominance_papers, tan
from allsubsets.examples.brusco import aps_workbook, restaurant_workbook
from allsubsets.examples.studies import STUDIES
from allsubsets.examples.tour import tour_workbook
from allsubsets.files import make_folder, write_atomically

PAPERS = dominance_papers.PAPERS | tan.PAPERS


def workbooks() -> Iterator[tuple[str, bytes]]:
    """Each file's name and content."""
    yield "APS.xlsx", aps_workbook()
    yield "restaurant.xlsx", restaurant_workbook()
    yield "formulas.xlsx", tour_workbook()
    for study in STUDIES:
        yield f"{study.name}.xlsx", study.workbook()
    for name, paper in PAPERS.items():
        yield f"{name}.xlsx", paper.workbook()


def write_all(folder: Path) -> list[Path]:
    make_folder(folder)
    exports = [(study.export_name, study.export()) for study in STUDIES]
    return [_write_beside(folder / name, content) for name, content in [*workbooks(), *exports]]


def _write_beside(path: Path, content: bytes) -> Path:
    """The first of APS.xlsx, APS (2).xlsx and so on that is free or already has this content."""
    copies = (path.with_stem(f"{path.stem} ({n})") if n > 1 else path for n in count(1))
    target = next(copy for copy in copies if not copy.exists() or _holds(copy, content))
    if not target.exists():
        write_atomically(target, content)
    return target


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False
