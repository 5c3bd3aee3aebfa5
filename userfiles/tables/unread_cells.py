"""Find the cells of a workbook that would load as blank and are not: errors, and formulas with no value."""

import io
import re
import struct
from collections.abc import Iterator
from xml.etree import ElementTree

from userfiles.tables.table import ERROR_CELL, UNCALCULATED

Cells = dict[tuple[int, int], str]
"""Cells' text by row and column, each counted from 0."""

# Each starts with a letter that is rare among numbers and then looks back, which is many times quicker.
_FORMULA_TAG, _ERROR_TYPE = re.compile(rb"f(?<=[<:]f)[\s>/]"), re.compile(rb"e(?<=t=[\"']e)[\"']")
_PLACE = re.compile(r"([A-Za-z]+)(\d+)")
_START, _END, _SHEET, _FORMULA, _BOOLEAN_OR_ERROR = 0x809, 0x0A, 0x85, 0x06, 0x205
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def column_number(letters: str) -> int:
    """Return 0 for the column A, and 26 for AA."""
    number = 0
    for letter in letters.upper()[:7]:
        number = 26 * number + ord(letter) - 64
    return number - 1


def xlsx_cells(xml: bytes, awaits_calculation: bool) -> Cells:
    """Return the errors and uncalculated formulas in a sheet of an .xlsx.

    Some libraries store 0 for every formula, and mark the book as one that ``awaits_calculation``.
    """
    if not (_FORMULA_TAG.search(xml) or _ERROR_TYPE.search(xml)):
        return {}
    found: Cells = {}
    formulas: Cells = {}
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            place = _PLACE.fullmatch(cell.get("r", ""))
            column = column_number(place[1]) if place else column + 1
            parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
            if cell.get("t") == "e":
                found[row, column] = parts.get("v") or "#N/A"
            elif "f" in parts and "is" not in parts:
                formulas[row, column] = parts.get("v", "")
                gave_empty_text = cell.get("t") == "str" and "v" in parts and not awaits_calculation
                if not parts.get("v") and not gave_empty_text:
                    found[row, column] = UNCALCULATED
        element.clear()
    if awaits_calculation and set(formulas.values()) <= {"", "0"}:
        found |= dict.fromkeys(formulas, UNCALCULATED)
    return found


def ods_cell(cell: ElementTree.Element) -> str | None:
    """Return the error that a cell of an .ods shows, ``UNCALCULATED``, or None if the cell is sound."""
    attributes = [(key.rpartition("}")[2], value) for key, value in cell.items()]
    is_error, stored = ("value-type", "error") in attributes, dict(attributes)
    if not is_error and "formula" not in stored:
        return None
    lines = ["".join(line.itertext()) for line in cell.iterfind("{*}p")]
    shown = "".join(lines).strip()
    if is_error or ERROR_CELL.fullmatch(shown):
        return f"#{shown.removeprefix('#') or 'N/A'}"
    has_value = any(value for key, value in attributes if key.endswith("value"))
    # A formula that gave empty text is saved with an empty line, and no number's type.
    is_text = stored.get("value-type") == "string" or ("value-type" not in stored and not shown)
    return None if has_value or (lines and is_text) else UNCALCULATED


def xls_cells(raw: bytes) -> list[Cells]:
    """Return the errors and uncalculated formulas in each sheet of an .xls, in the book's order.

    Libraries store empty text for every formula. So empty text counts as a real result only if some other
    formula has a different one.
    """
    import olefile

    with olefile.OleFileIO(io.BytesIO(raw)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    starts = [struct.unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    sheets: list[Cells] = [{} for _ in starts]
    calculated = False
    for cells, start in zip(sheets, starts, strict=True):
        for kind, body in _records(stream, start):
            if kind not in (_FORMULA, _BOOLEAN_OR_ERROR):
                continue
            place = struct.unpack_from("<HH", body)
            result = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None
            if result == _ERROR_RESULT or (kind == _BOOLEAN_OR_ERROR and body[7]):
                cells[place] = _XLS_ERRORS.get(body[8 if kind == _FORMULA else 6], "#N/A")
            elif result == _EMPTY_RESULT:
                cells[place] = UNCALCULATED
            calculated = calculated or (kind == _FORMULA and result != _EMPTY_RESULT)
    return [
        {at: text for at, text in cells.items() if text != UNCALCULATED or not calculated} for cells in sheets
    ]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the body of each record of the part that starts ``at``, with any chart in it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
