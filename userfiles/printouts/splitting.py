"""Split text into its tables and its variables, as a script sets them or a console prints them."""

import re
from collections.abc import Callable

from userfiles.errors import Fault, InputError
from userfiles.printouts.displays import read_display
from userfiles.printouts.literals import abridged, read_literal, starts_literal
from userfiles.printouts.markup import is_latex, latex_rows, plain_lines
from userfiles.tables.table import Block, Row, Table

_ASSIGNMENT = re.compile(r"\s*(?:param )?([^\W\d][\w.]{0,40}(?: \w{1,20}){0,4}) *(:=|=|<-|:)\s*")
_OCTAVE_NAME = re.compile(r"# name: (\w+)")
_NUMBERS = re.compile(r"(?:[-+]?\.?\d[\d.]*+(?:[eE][-+]?\d+)?%?[ ,\t]*+)++(?:;\s*|$|(?=[#%]))")
_STATEMENT = re.compile(r"\s*([^\W\d]\w*)\s*(?:[(\[][^=]*[)\]]\s*)?(?:[-+*/]?=|<-)(.*)")
_AMPL_TABLE = re.compile(r"^ *param\b *\w* *(?:\(tr\))?\s*:[^=;]{1,9999}:=", re.MULTILINE)
_LONGEST_STATEMENT = 200


def text_blocks(text: str, file: str, is_label: Callable[[str], bool]) -> list[Block]:
    """Return each ``name = ...`` and each table of the text. ``name: ...`` counts if it ``is_label``."""
    if ":=" in text and (ampl := _AMPL_TABLE.search(text)):
        cause = "AMPL's indexed tables are not read; save the matrix as CSV, and give --values"
        raise InputError(Fault(cause, file, text.count("\n", 0, ampl.start()) + 1))
    lines = text.split("\n")
    if is_latex(lines):
        return _latex_blocks(lines, file)
    lines = plain_lines(lines)
    blocks: list[Block] = []
    name, start, at = "", 0, 0

    def close(end: int) -> None:
        if (table := read_display(lines[start:end], start + 1, file)).rows:
            blocks.append(Block(name, table, "variable" if name else "table"))

    while at < len(lines):
        found, rest = _assignment(lines[at], is_label)
        if found is None and not starts_literal(rest):
            _check_no_calculation(lines[at], blocks, is_label, file, at + 1)
            at += 1
            continue
        waiting = name if found is None and not "".join(lines[start:at]).strip() else ""
        close(at)
        name, lines[at], start = found or waiting, rest, at
        if starts_literal(rest):
            table, at, rest = read_literal(lines, at, file)
            _add_literal(blocks, name, table)
            name, start, lines[at] = "", at, rest
        elif (numbers := _NUMBERS.match(rest)) and not _goes_on(numbers[0], lines[at + 1 : at + 2]):
            blocks.append(Block(name, _one_row(numbers[0].strip("; "), at + 1)))
            name, lines[at] = "", rest[numbers.end() :]
        else:
            at += 1
    close(len(lines))
    return blocks


def _latex_blocks(lines: list[str], file: str) -> list[Block]:
    rows = [Row(*row) for row in latex_rows(lines)]
    for row in rows:
        if "..." in row.cells:
            raise abridged(file, row.line)
    return [Block("", Table(rows, "&"), "table")] if rows else []


def _one_row(text: str, line: int) -> Table:
    if "." not in text and re.search(r"\d,\d+ +\d|\d +\d+,\d", text):
        return Table([Row(line, text.split())], decimal=",")
    return Table([Row(line, text.replace(",", " ").split())], decimal=".")


def _assignment(line: str, is_label: Callable[[str], bool]) -> tuple[str | None, str]:
    """Return the name that a line gives to numbers, if it gives one, and the rest of the line."""
    if found := _OCTAVE_NAME.fullmatch(line):
        return found[1], ""
    if (found := _ASSIGNMENT.match(line)) and (found[2] != ":" or is_label(found[1])):
        rest = line[found.end() :]
        if not rest or starts_literal(rest) or _NUMBERS.match(rest):
            return found[1], rest
    return None, line


def _check_no_calculation(
    line: str, blocks: list[Block], is_label: Callable[[str], bool], file: str, at: int
) -> None:
    """Refuse a line of a script that works out one of the arrays, or changes it."""
    if ("=" in line or "<-" in line) and (found := _STATEMENT.match(line[:_LONGEST_STATEMENT])):
        name, rest = found.groups()
        is_array = (
            re.search(r"\[[\d.\[ ]|\b(?:ones|zeros|full|rand\w*|repmat|rep|c)\(", rest)
            and "shape" not in rest
        )
        if any(block.name == name for block in blocks) or (is_array and is_label(name)):
            cause = f"only plain numbers are read, and this line calculates {name}; print or save its result"
            raise InputError(Fault(cause, file, at))


def _goes_on(first: str, following: list[str]) -> bool:
    """Return whether the next line holds another row like the first."""
    width = len(first.replace(",", " ").split())
    more = _NUMBERS.fullmatch("".join(following).strip())
    return width > 1 and more is not None and len(more[0].replace(",", " ").split()) == width


def _add_literal(blocks: list[Block], name: str, table: Table) -> None:
    """Add an array. Lists of one length, each on the line after the last, are the rows of one."""
    above = blocks[-1].content if blocks and not name else None
    if isinstance(above, Table) and above.wrapped and table.wrapped and len(table.rows) == 1:
        last, row = above.rows[-1], table.rows[0]
        if (last.line + 1, len(last.cells)) == (row.line, len(row.cells)):
            above.rows.append(row)
            return
    blocks.append(Block(name, table))
