"""Split text into a table, at commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Iterable, Iterator

from userfiles.errors import Fault, InputError
from userfiles.tables.table import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Row,
    Table,
    is_fraction,
    is_name,
    is_number,
    too_large,
)

SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 400
_SAMPLE_WIDTH = 2_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_COMMENT = re.compile(r'"?#(?:\s|$)')
_SPACED_COMMENT = re.compile(r"\s*(?:#+|%+|//)(?:\s|$)")
_SPACED_DECIMAL_COMMAS = re.compile(r"(?<![\d.,])0,\d+ +\d+(?:,\d+)?%?(?: |$)|(?:^| )[\d,]+ +0,\d+(?: |$)")
_DECIMAL_COMMA = re.compile(r"0,(?!1$)0*[1-9]\d*")
_NUMBERED = re.compile(r"(?<!\S)([^\W\d_]{2,}) (\d+)(?!\S)")


def parse_table(text: str, file: str) -> Table:
    """Split ``text`` into rows, or refuse it if it is empty or over the limits."""
    table = split_lines(text.split("\n"), file)
    if not table.rows:
        raise InputError(Fault("the file is empty", file))
    return table


def split_lines(lines: list[str], file: str, first: int = 1, separator: str | None = None) -> Table:
    """Split lines, counted from ``first``, at ``separator`` or else at the mark that most of them hold."""
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1] in SEPARATORS:
        separator, lines = declared[1], ["", *lines[1:]]
    separator = separator or _detect_separator(lines)
    comment = _SPACED_COMMENT if separator == " " else _COMMENT
    # Comments go first, because a lone quote in one would swallow the rows after it.
    comments = {at: line[found.end() :] for at, line in enumerate(lines) if (found := comment.match(line))}
    lines = ["" if at in comments else line for at, line in enumerate(lines)]
    if separator == " ":
        lines = _with_names_quoted([line.strip() for line in lines])
    rows, cells = [], 0
    for row in _rows(lines, separator, file, first):
        rows.append(row)
        cells += len(row.cells)
        if len(rows) > MAX_ROWS or cells > MAX_CELLS:
            raise too_large(file)
    if separator == " ":
        rows = _with_title_whole(rows)
    remarks = [Row(first + at, [text.strip(' \t,;"')]) for at, text in comments.items()]
    return Table(rows, separator, remarks)


def split_again(table: Table, file: str) -> Table:
    """Split a table whose rows are each one cell of several numbers, as when text is pasted into a sheet."""
    rows = table.rows
    if len(rows) > MAX_COLUMNS or any(row.filled > 1 for row in rows) or is_number(rows[-1].text):
        return table
    texts = {row.line: row.text for row in rows}
    if len(texts) < len(rows) or sum(map(is_number, re.split(r"[ ,;]+", rows[-1].text))) < 2:
        return table
    lines = [texts.get(line, "") for line in range(1, rows[-1].line + 1)]
    return found if (found := split_lines(lines, file)).rows else table


def split_line(line: str, separator: str) -> list[str]:
    """Split one line by itself, so that a lone quote in it cannot swallow the lines after it."""
    return _cells([line[: csv.field_size_limit()]], separator)


def split_rows(lines: list[str], separator: str, file: str, first: int = 1) -> Iterator[Row]:
    """Yield the rows of lines counted from ``first``, where a quoted cell may hold free text of any lines."""
    return _rows(lines, separator, file, first, free_text=True)


def _cells(lines: Iterable[str], separator: str) -> list[str]:
    return next(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _rows(lines: list[str], separator: str, file: str, first: int, free_text: bool = False) -> Iterator[Row]:
    if any(line.count(separator) >= MAX_COLUMNS * (20 if separator == " " else 1) for line in lines):
        raise too_large(file)
    numbered = iter(enumerate(lines, first))
    for at, line in numbered:
        if '"' in line:
            cells = _quoted_cells(at, line, numbered, separator, file, free_text)
        elif separator == " ":
            cells = line.split()
        else:
            cells = line.split(separator)
            if " " in line or not line.replace("\t", "" if separator == "\t" else "\t").isprintable():
                cells = [" ".join(cell.split()) for cell in cells]
        if any(cells):
            yield Row(at, cells)


def _quoted_cells(
    at: int, line: str, rest: Iterator[tuple[int, str]], separator: str, file: str, free_text: bool
) -> list[str]:
    """Read a row with quotes, which may take more lines from ``rest``."""

    def lines() -> Iterator[str]:
        yield f"{line}\n"
        for _, following in rest:
            yield f"{following}\n"
        if free_text:
            raise InputError(Fault("a quote opens here and does not close", file, at))

    try:
        cells = _cells(lines(), separator)
    except csv.Error as error:
        raise InputError(Fault(f"not readable as CSV: {error}", file, at)) from None
    if not free_text and any("\n" in cell and separator in cell for cell in cells):
        raise InputError(Fault("a quote opens here and does not close on this line", file, at))
    return [" ".join(cell.split()) for cell in cells]


def _detect_separator(text: list[str]) -> str:
    """Choose the mark found on most lines. Commas come last, as they may be decimal marks."""
    sample = [line for line in text[: 50 * _SAMPLE_LINES] if line.strip(" ") and not line.startswith("# ")]
    lines = [re.sub(r'"[^"]*"', "x", line[:_SAMPLE_WIDTH]).strip(" ") for line in sample[:_SAMPLE_LINES]]
    with_comma = [line for line in lines if "," in line]
    is_column = len(with_comma) < len(lines) or (len(lines) > 1 and all(map(_DECIMAL_COMMA.fullmatch, lines)))
    if with_comma and is_column and all(map(is_number, with_comma)):
        return ";"  # a single column with decimal commas
    for separator in SEPARATORS:
        if separator == "," and any(map(_SPACED_DECIMAL_COMMAS.search, with_comma)):
            return " "
        if 2 * sum(separator in line for line in lines) > len(lines):
            return separator
    rare = max(SEPARATORS, key=lambda separator: sum(separator in line for line in lines))
    if lines and rare in lines[-1]:
        return rare
    spaced = [line for line in lines if len(line.split()) > 1]
    has_row = any(is_fraction(line.split()[-1]) and not is_number(line) for line in spaced)
    return " " if 2 * len(spaced) > len(lines) or has_row else ","


def _with_names_quoted(lines: list[str]) -> list[str]:
    """Quote names such as ``Target 1`` or ``Heavy bomber``, in a table whose cells are parted by spaces."""
    if len(lines) > 10 * _SAMPLE_LINES or any('"' in line or len(line) > _SAMPLE_WIDTH for line in lines):
        return lines
    series = _series_words(lines)
    quoted = [_NUMBERED.sub(lambda f: f'"{f[0]}"' if f[1] in series else f[0], line) for line in lines]
    spread = [re.split(r"\s{2,}", line) for line in lines]
    data = [cells for cells in spread if len(cells) > 1 and is_number(cells[-1])]
    if not data or any(_holds_two_cells(cell) for cells in data for cell in cells):
        return quoted
    widths = set(map(len, data))
    return [
        " ".join(f'"{cell}"' for cell in cells) if _is_parted_by_gaps(line, cells, widths) else fallback
        for line, cells, fallback in zip(lines, spread, quoted, strict=True)
    ]


def _with_title_whole(rows: list[Row]) -> list[Row]:
    """Join the words of a first line that reads as a phrase, and has more of them than a row has cells."""
    if len(rows) < 2 or len(words := rows[0].cells) <= max(len(row.cells) for row in rows[1:]):
        return rows
    line, below = rows[1]
    may_be_header = line == rows[0].line + 1 and is_name(below[0]) and is_number(below[-1])
    is_phrase = len(set(words)) == len(words) and any(word.isalpha() and word.islower() for word in words[1:])
    if may_be_header or not is_phrase or not is_name(words[0]):
        return rows
    return [Row(rows[0].line, [rows[0].text]), *rows[1:]]


def _series_words(lines: list[str]) -> set[str]:
    """Return each word that comes before a number again and again, down the first column or along a line."""
    starts = [found for line in lines if (found := _NUMBERED.match(line))]
    words = {found[1] for found in starts}
    series = words if len(words) < len({found[0] for found in starts}) and len(words) <= 2 else set()
    for line in lines:
        along = [found[1] for found in _NUMBERED.finditer(line)]
        series = series | {word for word in along if along.count(word) > 1}
    return series


def _is_parted_by_gaps(line: str, cells: list[str], widths: set[int]) -> bool:
    """Return whether wide gaps part a line into a row or a header, and single spaces would not."""
    words = len(line.split())
    if words == len(cells) or any(map(_holds_two_cells, cells)) or not widths & {len(cells), len(cells) + 1}:
        return False
    return words not in widths or bool(_NUMBERED.search(line)) or (len(cells) > 1 and is_number(cells[-1]))


def _holds_two_cells(cell: str) -> bool:
    first, *rest = cell.split() or [""]
    return bool(rest) and (is_number(first) or any(is_number(word) and not word.isdecimal() for word in rest))
