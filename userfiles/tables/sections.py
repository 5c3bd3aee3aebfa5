"""Split a sheet or a text that holds several tables, one under or beside another."""

from collections.abc import Callable
from dataclasses import replace

from userfiles.tables.table import (
    Block,
    Row,
    Table,
    is_fraction,
    is_name,
    is_number,
    is_numbering,
    keyword,
    without_empty_columns,
)

_MOST_ROWS = 25_000
_Part = tuple[str, list[Row]]
"""A caption and the rows under it."""


def sections(block: Block, is_label: Callable[[str], bool], is_note: Callable[[str], bool]) -> list[Block]:
    """Return the tables in a block, each named by the caption above it.

    A new table starts at a caption or a header after a gap, and at any caption or comment that ``is_label``.
    A row whose label ``is_note`` starts none.
    """
    table = block.content
    if not isinstance(table, Table) or table.header is not None or len(table.rows) > _MOST_ROWS:
        return [block]
    lists, rest = _labelled_lists(table.rows, is_label)
    parts = [
        part for rows in _side_by_side(rest) for part in _stacked(rows, table, is_label, is_note)
    ] + lists
    if sum(_has_numbers(rows) for _, rows in parts) < 2:
        return [block]
    blocks: list[Block] = []
    above = 0
    for caption, rows in parts:
        comments = [row for row in table.comments if above < row.line < rows[0].line]
        part, above = replace(table, rows=rows, comments=comments), rows[-1].line
        name = caption or ("" if blocks or block.name else _title(rows))
        if name:
            blocks.append(Block(name, part, "table", group=block.name, hidden=block.hidden))
        else:
            blocks.append(replace(block, content=part, group=block.name))
    return blocks


def _title(rows: list[Row]) -> str:
    return rows[0].text if rows[0].filled == 1 and is_name(rows[0].cells[0]) else ""


def _labelled_lists(rows: list[Row], is_label: Callable[[str], bool]) -> tuple[list[_Part], list[Row]]:
    """Part lines such as ``values 10 40`` from the rows of a table that has no column of names."""
    named = [row for row in rows if is_name(row.cells[0]) and is_number(row.cell(1))]
    if not all(is_label(row.cells[0]) for row in named) or not any(is_fraction(row.cells[0]) for row in rows):
        return [], rows
    lists = [(row.cells[0], [Row(row.line, row.cells[1 : row.width])]) for row in named]
    return lists, [row for row in rows if not any(row is each for each in named)]


def _side_by_side(rows: list[Row]) -> list[list[Row]]:
    """Part the rows at an empty column, if what follows it has a column of names or starts with a caption."""
    gaps = set(range(1, max(len(row.cells) for row in rows)))
    for _, cells in rows:
        gaps = {place for place in gaps if place >= len(cells) or not cells[place]}
    for gap in sorted(gaps):
        left = [Row(line, cells[:gap]) for line, cells in rows if any(cells[:gap])]
        right = [Row(line, cells[gap + 1 :]) for line, cells in rows if any(cells[gap + 1 :])]
        if not (_has_numbers(left) and _has_numbers(right)):
            continue
        labelled = [row for row in right if is_name(row.cells[0]) and _has_numbers([row])]
        if labelled:
            return [left, *_side_by_side(right)]
    return [rows]


def _stacked(
    rows: list[Row], table: Table, is_label: Callable[[str], bool], is_note: Callable[[str], bool]
) -> list[_Part]:
    comments = {row.line + 1: row.text.rstrip(":") for row in table.comments if is_label(row.text)}
    parts: list[_Part] = [("", [])]
    after_numbers = False
    for at, row in enumerate(rows):
        after_gap = after_numbers and row.line > rows[at - 1].line + 1
        first = next(filter(None, row.cells))
        numbers = _has_numbers([row])
        may_start = not is_note(first) and _has_numbers(rows[at + 1 : at + 3])
        if may_start and _is_caption(row, rows[at + 1], table.separator, is_label):
            under_header = (
                len(parts[-1][1]) == 1 and not parts[-1][0] and not any(map(is_fraction, rows[at - 1].cells))
            )
            under_header = under_header and is_numbering(list(filter(is_number, rows[at - 1].cells)))
            if after_gap or (is_label(row.text) and not under_header and (after_numbers or not parts[-1][1])):
                parts.append((row.text.rstrip(":"), []))
                after_numbers = False
                continue
        if row.line in comments and (is_number(first) or not numbers):
            parts.append((comments[row.line], []))
            after_numbers = False
        elif may_start and after_gap and row.filled > 1 and not numbers and keyword("".join(row.cells[1:])):
            parts.append(("", []))
            after_numbers = False
        parts[-1][1].append(row)
        after_numbers = after_numbers or numbers
    return [(caption, without_empty_columns(rows)) for caption, rows in parts if rows]


def _is_caption(row: Row, following: Row, separator: str, is_label: Callable[[str], bool]) -> bool:
    """Return whether a row is one piece of text, and not the header of a single column beside names."""
    if row.filled > 1:
        return separator == " " and row.filled < 8 and is_label(row.text)
    heads_a_column = not row.cells[0] and following.filled == 2 and is_name(following.cells[0])
    return is_name(row.text) and not heads_a_column


def _has_numbers(rows: list[Row]) -> bool:
    return any(is_number(cell) for row in rows for cell in row.cells)
