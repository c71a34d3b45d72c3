"""Analysing a large file, against the time that pandas takes only to read it."""

import io
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd

from allsubsets import Spec, analyze
from allsubsets.data.load import load_dataset
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.workloads import workload

ROWS, PREDICTORS = 100_000, 24


def analyse(path):
    analyze(path, y="y", bootstrap=0).compute("fit", "importance", "best_subsets")


def as_ratings(frame):
    return (frame / frame.std() + 3).round().clip(1, 5).astype(int)


def write_xlsx(frame, path):
    """openpyxl writes the header and the other parts; it would need a minute for the rows."""
    book, shell = openpyxl.Workbook(), io.BytesIO()
    book.active.append(list(frame.columns))
    book.save(shell)
    letters = [cell.column_letter for cell in book.active[1]]
    cells = "".join(f'<c r="{c}{{0}}"><v>{{{j}}}</v></c>' for j, c in enumerate(letters, 1))
    row = f'<row r="{{0}}">{cells}</row>'
    body = "".join(row.format(i, *values) for i, values in enumerate(frame.values.tolist(), 2))
    with (
        zipfile.ZipFile(shell) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for part in source.namelist():
            text = source.read(part).decode("utf-8")
            target.writestr(part, text.replace("</sheetData>", f"{body}</sheetData>"))


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(label, path, read, runs):
    theirs = best_time(lambda: read(path), runs, warm=False)
    ours = best_time(lambda: analyse(path), runs, warm=False)
    print(f"{label:<16} pandas {theirs:5.2f} s, analysis {ours:5.2f} s: {ours / theirs:.1f} times")


def main():
    print(machine())
    small = workload("survey", 9)
    print(
        f"A 1,000 x 10 DataFrame: {best_time(lambda: load_dataset(small, Spec()), 20) * 1e3:.1f} ms"
    )
    frame = workload("survey", PREDICTORS, ROWS)
    with tempfile.TemporaryDirectory() as folder:
        decimals, ratings, tenfold, book = (
            Path(folder, name) for name in ("a.csv", "b.csv", "c.csv", "d.xlsx")
        )
        frame.to_csv(decimals, index=False)
        as_ratings(frame).to_csv(ratings, index=False)
        write_xlsx(frame, book)
        analyse(ratings)
        print(f"{ROWS:,} x {PREDICTORS + 1}")
        compare("CSV, decimals", decimals, pd.read_csv, 3)
        compare("CSV, ratings", ratings, pd.read_csv, 7)
        compare("xlsx, decimals", book, lambda path: pd.read_excel(path, engine="calamine"), 2)

        header, _, body = decimals.read_bytes().partition(b"\n")
        tenfold.write_bytes(header + b"\n" + body * 10)
        times = [best_time(lambda p=p: analyse(p), 3, warm=False) for p in (decimals, tenfold)]
        peaks = [peak_megabytes(lambda p=p: analyse(p)) for p in (decimals, tenfold)]
        theirs = [best_time(lambda p=p: pd.read_csv(p), 3, warm=False) for p in (decimals, tenfold)]
        print(f"Ten times the rows, for pandas: {theirs[1] / theirs[0]:.1f} times the time")
        print(
            f"Ten times the rows: {times[1] / times[0]:.1f} times the time ({times[1]:.1f} s), "
            f"{peaks[1] / peaks[0]:.1f} times the memory ({peaks[1]:,.0f} MB)"
        )


if __name__ == "__main__":
    main()
