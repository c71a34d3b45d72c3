"""A report as HTML, for notebooks and the page. All text is escaped; `CSS` does the styling."""

from html import escape
from itertools import groupby
from urllib.parse import quote

from allsubsets.report.document import style
from allsubsets.report.document.blocks import (
    Block,
    Chart,
    Heading,
    Paragraph,
    Report,
    Sheet,
    TableBlock,
)
from allsubsets.report.document.styled import runs_of
from allsubsets.report.document.text_fit import printable
from allsubsets.report.render.svg import chart_svg

MOST_ROWS = 300

_RULES = {
    "": f"font: 15px/1.4 Calibri, Carlito, sans-serif; color: #{style.INK}; background: #FFF; "
    "padding: 8px 12px; overflow-wrap: break-word",
    "h2": f"font-size: 24px; margin: 4px 0; color: #{style.NAVY}",
    "h3": f"font-size: 16px; margin: 18px 0 4px; color: #{style.NAVY}",
    "p": "margin: 6px 0; max-width: 760px",
    "p.note": f"font-size: 13px; color: #{style.GREY}",
    "p.warning": f"padding: 8px 12px; color: #{style.WARNING_INK}; "
    f"background: #{style.WARNING_FILL}",
    "ul": "margin: 4px 0; padding-left: 20px",
    "li": "padding: 2px 0",
    "a": f"color: #{style.LINK}",
    "svg": "display: block; max-width: 100%; height: auto; margin: 12px 0",
    ".scroll": "overflow: auto; margin: 6px 0",
    "table": "border-collapse: collapse; table-layout: auto; margin: 0; font-size: 14px; "
    "font-variant-numeric: tabular-nums; color: inherit",
    "tbody tr": "background: #FFF",
    "th": f"padding: 3px 10px; color: #FFF; background: #{style.NAVY}; text-align: right; "
    "vertical-align: bottom; white-space: pre-line",
    "td": f"padding: 3px 10px; text-align: right; border-bottom: 1px solid #{style.GRID}",
    "thead td": f"background: #{style.NAVY}; border: 0",
    ".apa thead td": "background: none",
    "table .text": "text-align: left",
    "table .tag": "text-align: center",
    "table .member": "text-align: center; padding: 3px 6px",
    "th.member span": "writing-mode: vertical-rl; text-orientation: sideways; "
    "transform: rotate(180deg); white-space: nowrap",
    "td.member": f"color: #{style.FAINT}",
    "tr.start td": f"border-top: 2px solid #{style.GRID}",
    "tr.chosen td": f"font-weight: bold; background: #{style.CHOSEN}",
    "tr.total td": f"font-weight: bold; background: #{style.TINT}",
    "tr.section td": f"font-weight: bold; background: #{style.TINT}",
    "tr td.marked": f"font-weight: bold; color: inherit; background: #{style.SHADE}",
    **{f"tbody tr td.fill-{fill}": f"background: #{fill}" for fill in style.CELL_FILLS},
    ".apa th": f"color: inherit; background: none; font-weight: normal; "
    f"text-align: center; border-bottom: 1px solid #{style.INK}",
    ".apa table": f"border-block: 1px solid #{style.INK}",
    ".apa td": "border: 0",
    "h3.apa": "font-size: inherit; color: inherit",
    "p.apa": "font-style: italic",
    "p.reference": "padding-left: 2em; text-indent: -2em",
}
CSS = "\n".join(f".allsubsets {selector} {{ {rule} }}" for selector, rule in _RULES.items())


def report_html(report: Report) -> str:
    return "".join(sheet_html(sheet, report.byline) for sheet in report.sheets)


def sheet_html(sheet: Sheet, byline: str = "") -> str:
    heading = f"<h2>{_escaped(sheet.title)}</h2>" + (_note(byline) if byline else "")
    blocks = "".join(map(block_html, sheet.all_blocks))
    place = f'class="allsubsets" id="{_anchor(sheet.name)}"'
    return f"<section {place}>{heading}{blocks}{_contents(sheet)}</section>"


def _anchor(sheet: str) -> str:
    return f"allsubsets-{quote(sheet.replace(' ', '-'))}"


def _contents(sheet: Sheet) -> str:
    links = "".join(
        f'<li><a href="#{_anchor(name)}" data-sheet="{_escaped(name)}">{_escaped(name)}</a>: '
        f"{_escaped(question)}</li>"
        for name, question in sheet.contents
    )
    return f"<h3>The other sheets</h3><ul>{links}</ul>" if links else ""


def _escaped(text: str) -> str:
    return escape(printable(text))


def _styled(text: str) -> str:
    pieces = []
    for words, italic, script in runs_of(text):
        piece = f"<i>{_escaped(words)}</i>" if italic else _escaped(words)
        tag = {"subscript": "sub", "superscript": "sup", None: ""}[script]
        pieces.append(f"<{tag}>{piece}</{tag}>" if tag else piece)
    return "".join(pieces)


def _note(text: str) -> str:
    return block_html(Paragraph(text, "note"))


def block_html(block: Block) -> str:
    match block:
        case Heading(apa=True):
            return f'<h3 class="apa">{_escaped(block.text)}</h3>'
        case Heading():
            return f"<h3>{_escaped(block.text)}</h3>"
        case Paragraph():
            lead = f"<strong>{_escaped(block.lead)}</strong> " if block.lead else ""
            return f'<p class="{block.tone}">{lead}{_styled(block.text)}</p>'
        case Chart():
            return chart_svg(block)
        case TableBlock():
            return _table(block)


def _table(table: TableBlock) -> str:
    title = block_html(Heading(table.title)) if table.title else ""
    if table.apa:
        title = f'<p class="apa">{_escaped(table.title)}</p>'
    shown = min(len(table.rows), MOST_ROWS)
    body = "".join(_row(table, at) for at in range(shown))
    rest = f"These are the first {shown:,} of {len(table.rows):,} rows. The workbook has them all."
    return (
        f'{title}<div class="scroll{" apa" if table.apa else ""}" tabindex="0" role="region" '
        f'aria-label="{_escaped(table.title or "Table")}"><table>{_header(table)}'
        f"<tbody>{body}</tbody></table></div>{_note(rest) if shown < len(table.rows) else ''}"
    )


def _header(table: TableBlock) -> str:
    if not any(column.title for column in table.columns):
        return ""
    groups = ""
    if any(column.group for column in table.columns):
        runs = groupby(column.group for column in table.columns)
        cells = (_heading(name, f'class="tag" colspan="{len(list(run))}"') for name, run in runs)
        groups = f"<tr>{''.join(cells)}</tr>"
    titles = "".join(_heading(column.title, f'class="{column.format}"') for column in table.columns)
    return f"<thead>{groups}<tr>{titles}</tr></thead>"


def _heading(text: str, attributes: str) -> str:
    """Screen readers expect every heading cell to have words."""
    if not text:
        return f"<td {attributes}></td>"
    return f'<th scope="col" {attributes}><span>{_styled(text)}</span></th>'


def _row(table: TableBlock, at: int) -> str:
    row, kind = table.rows[at], table.styles.get(at, "")
    if kind == "section":
        cells = [f'<td class="text" colspan="{len(row)}">{_escaped(str(row[0]))}</td>']
    else:
        cells = [
            f'<td class="{_classes(table, at, column)}">{_cell(table, at, column)}</td>'
            for column in range(len(row))
        ]
    return f'<tr class="{kind}">{"".join(cells)}</tr>'


def _cell(table: TableBlock, row: int, column: int) -> str:
    text = _styled(style.cell_display(table, row, column))
    return (
        f"<strong>{text.replace(' ', '&#160;')}</strong>" if (row, column) in table.arrows else text
    )


def _classes(table: TableBlock, row: int, column: int) -> str:
    """The page's security policy allows no style attribute, so each fill has a class."""
    fill = style.cell_fill(table, row, column)
    marked = "marked" if table.is_marked(row, column) else ""
    return " ".join(filter(None, [table.columns[column].format, marked, fill and f"fill-{fill}"]))
