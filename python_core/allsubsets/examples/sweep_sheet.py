"""The SWEEP sheet: the operator in ordinary formulas, at the addresses of Brusco's section 3."""

import numpy as np

from allsubsets.examples.book import Book, CellFormula
from allsubsets.report.document import style
from allsubsets.report.document.blocks import Value
from allsubsets.report.render.xlsx.page import Area, CellStyle, Page
from allsubsets.report.render.xlsx.worksheet import write_grid
from allsubsets.stats.base.sweep import sweep

_CASES = {  # Simulated.
    "x1": (22, 18, 19, 24, 23, 18, 31, 20, 22, 16, 18, 14, 24, 22, 19, 21, 18),
    "x2": (35, 25, 38, 31, 31, 38, 29, 36, 28, 40, 34, 40, 22, 35, 40, 43, 42),
    "x3": (15, 14, 9, 9, 10, 15, 13, 17, 9, 8, 10, 8, 13, 13, 6, 12, 12),
    "y": (52, 31, 54, 55, 61, 47, 66, 46, 47, 50, 49, 39, 46, 57, 61, 58, 50),
}
_NAMES = list(_CASES)
_PIVOTS = (0, 1, 2, 0)
_DATA, _MATRIX = "BCDE", "HIJK"
_OUTCOME = 3
_EXPLANATION = (
    "Change any of the 17 simulated cases and the whole sheet follows. It needs no add-in.",
    "H1:K4 is the correlation matrix: the mean products of the z-scores.",
    "Each matrix below it is the one above, swept on the variable h in the shaded row and column:",
    "    the pivot r(h,h) becomes 1 / r(h,h);",
    "    the rest of its row becomes r(h,j) / r(h,h);",
    "    the rest of its column becomes −r(i,h) / r(h,h);",
    "    every other cell becomes r(i,j) − r(i,h) × r(h,j) / r(h,h).",
    "The corner cell is then 1 − R² of the model with the variables swept so far.",
    "Above it, in their rows, are those variables' standardised coefficients.",
    "A second sweep on a variable takes it out again, so any subset is one sweep from the next.",
    "The layout follows section 3 of Brusco (2019), Spreadsheets in Education 12(1).",
)

_LABEL = CellStyle(bold=True, colour=style.NAVY, indent=1)
_HEADER = CellStyle(bold=True, colour="FFFFFF", fill=style.NAVY, horizontal="right", indent=1)
_PLAIN = CellStyle(horizontal="right", indent=1, bottom=style.GRID)
_NUMBER = _PLAIN._replace(number_format="0.0000")


def add_sweep_sheet(book: Book) -> None:
    sheet = _SweepSheet()
    scores = sheet.standardise(np.array(list(_CASES.values()), dtype=float).T)
    matrix = sheet.correlate(scores)
    model: set[int] = set()
    for step, pivot in enumerate(_PIVOTS, 1):
        model ^= {pivot}
        matrix = sweep(matrix, pivot)
        sheet.sweep(5 * step + 1, pivot, matrix, entering=pivot in model)
        sheet.check(5 * step + 1, sorted(model), matrix, scores)
    sheet.explain()
    worksheet = book.add_blank("SWEEP")
    write_grid(worksheet, sheet.grid)
    book.set_formulas(worksheet, sheet.formulas)


class _SweepSheet:
    def __init__(self) -> None:
        widths = [80, *[72] * 4, 28, 104, *[72] * 4, 28, 96, 80, 80, 64]
        self.grid = Page(widths=list(map(float, widths)), panels=[Area(1, 1, 40, len(widths))])
        self.formulas: dict[str, CellFormula] = {}

    def put(self, letter: str, row: int, content: Value | CellFormula, look: CellStyle) -> None:
        if isinstance(content, CellFormula):
            self.formulas[f"{letter}{row}"], content = content, None
        self.grid.cells[row, ord(letter) - ord("A") + 1] = (content, look)

    def header(self, row: int, letters: str, titles: list[str]) -> None:
        self.put(letters[0], row, titles[0], _HEADER._replace(horizontal="left"))
        for letter, title in zip(letters[1:], titles[1:], strict=True):
            self.put(letter, row, title, _HEADER)

    def standardise(self, cases: np.ndarray) -> np.ndarray:
        scores = (cases - cases.mean(axis=0)) / cases.std(axis=0)
        self.header(1, f"A{_DATA}", ["Case", *_NAMES])
        self.header(23, f"A{_DATA}", ["z-scores", *_NAMES])
        self.put("A", 20, "Mean", _LABEL)
        self.put("A", 21, "SD", _LABEL)
        for case in range(1, len(cases) + 1):
            for row in (1 + case, 23 + case):
                self.put("A", row, case, _PLAIN._replace(horizontal="left", colour=style.GREY))
        for letter, values, zs in zip(_DATA, cases.T, scores.T, strict=True):
            self.put(
                letter, 20, CellFormula(f"AVERAGE({letter}2:{letter}18)", values.mean()), _NUMBER
            )
            self.put(
                letter, 21, CellFormula(f"STDEVP({letter}2:{letter}18)", values.std()), _NUMBER
            )
            for row, (value, z) in enumerate(zip(values, zs, strict=True), 2):
                self.put(letter, row, int(value), _PLAIN._replace(fill=style.TINT))
                text = f"({letter}{row}-{letter}$20)/{letter}$21"
                self.put(letter, row + 22, CellFormula(text, z), _NUMBER)
        return scores

    def correlate(self, scores: np.ndarray) -> np.ndarray:
        matrix = scores.T @ scores / len(scores)
        for i, name in enumerate(_NAMES):
            self.put("G", 1 + i, name, _LABEL)
            for j, letter in enumerate(_MATRIX):
                text = f"SUMPRODUCT({_scores(i, i)},{_scores(j, j)})/{len(scores)}"
                self.put(letter, 1 + i, CellFormula(text, matrix[i, j]), _NUMBER)
        self.put("M", 1, "← The correlation matrix", _LABEL._replace(indent=0))
        return matrix

    def sweep(self, top: int, h: int, swept: np.ndarray, *, entering: bool) -> None:
        def before(i: int, j: int) -> str:
            return f"{_MATRIX[j]}{top - 5 + i}"

        title = f"Sweep {_NAMES[h]} {'in' if entering else 'out'}"
        self.header(top - 1, f"G{_MATRIX}", [title, *_NAMES])
        for i, name in enumerate(_NAMES):
            self.put("G", top + i, name, _LABEL)
            for j, letter in enumerate(_MATRIX):
                numerator = {
                    (True, True): "1",
                    (True, False): before(i, j),
                    (False, True): f"-{before(i, j)}",
                    (False, False): f"{before(i, j)}-{before(i, h)}*{before(h, j)}",
                }[i == h, j == h]
                look = _NUMBER._replace(fill=style.SHADE) if h in (i, j) else _NUMBER
                if i == j == _OUTCOME:
                    look = look._replace(bold=True, fill=style.CHOSEN)
                self.put(
                    letter, top + i, CellFormula(f"{numerator}/{before(h, h)}", swept[i, j]), look
                )

    def check(self, top: int, model: list[int], swept: np.ndarray, scores: np.ndarray) -> None:
        """LINEST takes one block of columns, and each model here is one."""
        slopes, (rss,), *_ = np.linalg.lstsq(scores[:, model], scores[:, _OUTCOME], rcond=None)
        linest = f"LINEST({_scores(_OUTCOME, _OUTCOME)},{_scores(model[0], model[-1])},TRUE,TRUE)"
        self.header(top - 1, "MNOP", ["Check", "By sweep", "By LINEST", "Same?"])
        for position, i in enumerate(model):
            ours = CellFormula(f"K{top + i}", swept[i, _OUTCOME])
            # LINEST lists the slopes from right to left.
            theirs = CellFormula(f"INDEX({linest},1,{len(model) - position})", slopes[position])
            self.compare(top + i, f"Beta of {_NAMES[i]}", ours, theirs, _NUMBER)
        ours = CellFormula(f"1-K{top + _OUTCOME}", 1 - swept[_OUTCOME, _OUTCOME])
        theirs = CellFormula(f"INDEX({linest},3,1)", 1 - rss / len(scores))
        self.compare(top + _OUTCOME, "R²", ours, theirs, _NUMBER._replace(bold=True))

    def compare(
        self, row: int, label: str, ours: CellFormula, theirs: CellFormula, look: CellStyle
    ) -> None:
        same = abs(float(ours.value) - float(theirs.value)) < 1e-9
        verdict = CellFormula(
            f'IF(ABS(N{row}-O{row})<0.000000001,"yes","NO")', "yes" if same else "NO"
        )
        self.put("M", row, label, look._replace(horizontal="left"))
        for letter, formula in zip("NOP", (ours, theirs, verdict), strict=True):
            self.put(letter, row, formula, look)

    def explain(self) -> None:
        self.put("G", 26, "How the sweep operator works", _LABEL._replace(size=12, indent=0))
        for row, line in enumerate(_EXPLANATION, 27):
            self.put("G", row, line, CellStyle(size=11))


def _scores(first: int, last: int) -> str:
    return f"${_DATA[first]}$24:${_DATA[last]}$40"
