"""Read a table without brackets: plain rows, or what MATLAB, R and pandas display."""

import re
from dataclasses import replace
from decimal import Decimal

from userfiles.errors import Fault, InputError
from userfiles.printouts.literals import abridged
from userfiles.tables.csv_reader import split_lines
from userfiles.tables.table import Row, Table, is_fraction, is_name, is_number

_COLUMNS = re.compile(r"\s*Columns? (\d+)(?: (?:through|and|to) (\d+))?:?\s*")
_SCALE = re.compile(r"\s*(?:1\.0+e([-+]\d{1,3}) \*|Common scale factor is 1(?:\.0+)?e([-+]\d{1,3}))\s*")
_OMISSION = re.compile(r"(?<![^\s,;|])(?:\.{2,3}|[…⋮⋯⋱])(?![^\s,;|])")
_OMISSION_NOTE = re.compile(r"\s*(?:\[ reached |#.{1,8}\d+ more (?:rows?|variables?)\b)")
_R_POSITION = re.compile(r"\[,?(\d+),?\]")
_R_OPENING = re.compile(r"\s*(?:\[,1\]|\[1,?\] +[-\d.NA ]+$)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:(?:[ .]\d{3})+(?:,\d+)?|(?:,\d{3})+\.\d+)")


def read_display(lines: list[str], first: int, file: str) -> Table:
    """Read the table whose first line is line ``first`` of the file. A truncated one is refused."""
    for at, line in enumerate(lines, first):
        if _is_abridged(line):
            raise abridged(file, at)
    headings = {at: found for at, line in enumerate(lines, first) if (found := _COLUMNS.fullmatch(line))}
    if not any(found[2] for found in headings.values()):
        headings = {}
    scales = {at: found for at, line in enumerate(lines[:5], first) if (found := _SCALE.fullmatch(line))}
    lines = [
        "" if at in headings or at in scales else line.rstrip(" ").removesuffix(" \\")
        for at, line in enumerate(lines, first)
    ]
    if (rows := _rows_to_semicolons(lines, first)) is not None:
        return Table(rows, decimal=".")
    from_r = any(map(_R_OPENING.match, lines[:9]))
    printed = bool(from_r or headings or scales)
    table = split_lines(lines, file, first, " " if printed else None)
    if table.separator != " ":
        return table
    rows = _with_index_name_in_corner(table.rows, lines, first)
    rows = _join_numbered_columns(rows, headings, file) if headings else _join_wrapped(rows)
    if from_r:
        rows = _without_positions(rows)
    for found in scales.values():
        exponent = int(found[1] or found[2])
        rows = [Row(line, [_scaled(cell, exponent) for cell in cells]) for line, cells in rows]
    # R and MATLAB print no names that are numbers.
    unnamed = False if printed and all(is_number(cell) for row in rows[:2] for cell in row.cells) else None
    return replace(table, rows=rows, decimal="." if printed else None, header=unnamed, index=unnamed)


def _is_abridged(line: str) -> bool:
    """Return whether dots stand among numbers, or a note says that some were left out."""
    if _OMISSION_NOTE.match(line):
        return True
    if (".." not in line and line.isascii()) or not _OMISSION.search(line):
        return False
    cells = re.split(r"[\s,;|]+", _OMISSION.sub("0", line).strip(" |"))
    among_numbers = all(map(is_number, cells[1:])) or (len(cells) > 4 and all(map(is_number, cells[-3:])))
    return among_numbers and not line.startswith("# ") and (len(cells) > 2 or is_number(cells[0]))


def _rows_to_semicolons(lines: list[str], first: int) -> list[Row] | None:
    """Read MATLAB's rows, which a semicolon ends. Return None if semicolons part cells instead."""
    filled = [(at, line) for at, line in enumerate(lines, first) if line.lstrip()[:1] not in "#%"]
    if not any(re.search(r"[\d,] *[ ,][\d.]+ *;", line[-200:] + line[:200]) for _, line in filled[:3]):
        return None
    rows = []
    for at, line in filled:
        commas_part_cells = "." in line or ", " in line
        for piece in filter(None, map(str.strip, re.sub(r"(?<=;)\s*%.*", "", line).split(";"))):
            cells = (piece.replace(",", " ") if commas_part_cells else piece).split()
            if not cells or not is_number(cells[-1]) or _THOUSANDS.fullmatch(piece):
                return None
            rows.append(Row(at, cells))
        if len(rows) > 100 and all(len(row.cells) == 1 for row in rows[-100:]):
            return None
    return rows if 2 * sum(len(row.cells) > 1 for row in rows) > len(rows) else None


def _with_index_name_in_corner(rows: list[Row], lines: list[str], first: int) -> list[Row]:
    """Move the index's name, which pandas prints on a line under the header, to the top-left cell."""
    found: list[Row] = []
    for row, following in zip(rows, [*rows[1:], Row(0, [])], strict=False):
        header = found[-1] if found else row
        is_under = header.line + 1 == row.line == following.line - 1 and (
            len(found) < 2 or found[-2].line + 1 < header.line
        )
        if is_under and len(row.cells) == 1 < len(following.cells) and is_name(row.text):
            cornered = len(header.cells) == len(following.cells) and is_name(header.cells[0])
            indented = lines[header.line - first].startswith(" ") and len(header.cells) + 1 == len(
                following.cells
            )
            if (cornered or indented) and not any(map(is_fraction, [*header.cells, following.cells[0]])):
                corner = f"{row.text} / {header.cells[0]}" if cornered else row.text
                found[-1] = Row(header.line, [corner, *header.cells[cornered:]])
                continue
        found.append(row)
    return found


def _join_numbered_columns(rows: list[Row], headings: dict[int, re.Match[str]], file: str) -> list[Row]:
    """Join the parts under MATLAB's ``Columns 1 through 8``."""
    joined: list[Row] = []
    starts = list(headings)
    for start, end in zip(starts, [*starts[1:], float("inf")], strict=True):
        part = [row for row in rows if start < row.line < end]
        low, high = int(headings[start][1]), int(headings[start][2] or headings[start][1])
        joined = joined or [Row(row.line, []) for row in part]
        fits = part and len(part) == len(joined) and len(joined[0].cells) == low - 1
        if not fits or any(len(row.cells) != high - low + 1 for row in part):
            cause = (
                f"the numbers under '{headings[start][0].strip()}' do not fit; the printout may be cut off"
            )
            raise InputError(Fault(cause, file, start))
        for whole, row in zip(joined, part, strict=True):
            whole.cells.extend(row.cells)
    return joined


def _join_wrapped(rows: list[Row]) -> list[Row]:
    """Join a wide table that pandas or R printed in parts, each with a header and the same row labels."""
    labels = [row.cells[0] for row in rows]
    if len(rows) < 4 or labels[1] not in labels[3:]:
        return rows
    height = labels.index(labels[1], 3) - 1
    parts = [rows[start : start + height] for start in range(0, len(rows), height)]
    headers = [part[0].cells for part in parts]
    joined = [Row(line, list(cells)) for line, cells in parts[0]]
    for header, *body in parts[1:]:
        if [row.cells[0] for row in body] != labels[1:height] or headers.count(header.cells) > 1:
            return rows
        width = max(len(row.cells) for row in body) - 1
        named = len(header.cells) == width + 1 and not any(map(is_fraction, header.cells))
        named = named and header.cells[0] == headers[0][0] and not is_number(header.cells[0])
        if not width or not (named or len(header.cells) == width):
            return rows
        joined[0].cells.extend(header.cells[-width:])
        for whole, row in zip(joined[1:], body, strict=True):
            whole.cells.extend(row.cells[1:])
    return joined


def _without_positions(rows: list[Row]) -> list[Row]:
    """Drop R's ``[1,]`` and ``[,1]``. The lines of a vector, which start with ``[1]``, become one row."""
    kept = [Row(line, [cell for cell in cells if not _R_POSITION.fullmatch(cell)]) for line, cells in rows]
    if all(re.fullmatch(r"\[\d+\]", row.cells[0]) for row in rows):
        return [Row(rows[0].line, [cell for row in kept for cell in row.cells])]
    return [row for row in kept if row.cells]


def _scaled(cell: str, exponent: int) -> str:
    try:
        return f"{Decimal(cell).scaleb(exponent).normalize():f}" if is_number(cell) else cell
    except ArithmeticError:
        return cell
