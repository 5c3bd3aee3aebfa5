"""Read the sheets of an Excel or OpenDocument workbook, by their stored values. No formula or macro runs."""

import io
import posixpath
import re
import zipfile
from itertools import product
from xml.etree import ElementTree

from userfiles.archives import MAX_UNPACKED_BYTES, damage_reported, open_zip
from userfiles.errors import Fault, InputError
from userfiles.tables.table import MAX_CELLS, Block, Row, Table, cell_text
from userfiles.tables.unread_cells import Cells, column_number, ods_cell, xls_cells, xlsx_cells

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""The first bytes of a zipped workbook, and of an .xls."""

_CELL_PLACE = re.compile(rb"<(?:\w+:)?c\s(?:[^>]*?\s)?r=[\"']([A-Za-z]+)(\d+)[\"'][^>]*+(?<!/)>")


def workbook_blocks(
    raw: bytes, file: str, wanted: str | None = None, with_hidden: bool = False
) -> list[Block]:
    """Return a block for each sheet that holds something. A hidden sheet counts only if it is ``wanted``.

    ``with_hidden`` adds the other hidden sheets, marked as such, while they fit within the limit.
    """
    import python_calamine as calamine

    with damage_reported(file, "workbook"):
        unreadable = _inspect(open_zip(raw, file, MAX_UNPACKED_BYTES), file) if raw.startswith(b"PK") else {}
        try:
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))
        except calamine.PasswordError:
            raise InputError(Fault("the workbook has a password; save a copy without one", file)) from None
        if not raw.startswith(b"PK"):
            unreadable = dict(zip(book.sheet_names, xls_cells(raw), strict=False))
        blocks, size, hidden_size = [], 0, 0
        for sheet in book.sheets_metadata:
            hidden = sheet.visible != calamine.SheetVisibleEnum.Visible and sheet.name != wanted
            if sheet.typ != calamine.SheetTypeEnum.WorkSheet or (hidden and not with_hidden):
                continue
            cells = book.get_sheet_by_name(sheet.name)
            if not hidden:
                size += cells.height * cells.width
            elif (hidden_size := hidden_size + cells.height * cells.width) > MAX_CELLS:
                continue
            _check_area(size, file)
            top, left = cells.start or (0, 0)
            rows = {
                top + at: [""] * left + list(map(cell_text, row)) for at, row in enumerate(cells.to_python())
            }
            for (row, column), text in unreadable.get(sheet.name, {}).items():
                rows.setdefault(row, []).extend([""] * (column + 1 - len(rows.get(row, []))))
                rows[row][column] = text
            if filled := [Row(at + 1, row) for at, row in sorted(rows.items()) if any(row)]:
                blocks.append(Block(sheet.name, Table(filled, decimal="."), "sheet", hidden=hidden))
        return blocks


def _inspect(archive: zipfile.ZipFile, file: str) -> dict[str, Cells]:
    """Check each sheet's area before it is loaded, and return by sheet the cells that would load as blank."""
    names = archive.namelist()
    if "content.xml" in names:
        return _inspect_opendocument(archive, file)
    if "xl/workbook.xml" not in names:
        binary = "xl/workbook.bin" in names
        cause = (
            "is a binary workbook; save it as .xlsx"
            if binary
            else "is a zip archive, and no workbook; unpack it"
        )
        raise InputError(Fault(cause, file))
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    sheets = {
        paths[link]: sheet.get("name", "")
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id")
    }
    unreadable = {}
    for name in names:
        # Reading every member also checks that it is no larger than the archive says.
        xml = archive.read(name)
        if name in sheets:
            _check_area(_excel_area(xml), file)
            unreadable[sheets[name]] = xlsx_cells(xml, b"fullCalcOnLoad" in book)
    return unreadable


def _check_area(cells: int, file: str) -> None:
    if cells > MAX_CELLS:
        cause = f"the sheets span {cells:,} cells, over the limit of {MAX_CELLS:,}"
        raise InputError(Fault(f"{cause}; clear any stray cell far from the table, or save it as .npy", file))


def _excel_area(xml: bytes) -> int:
    columns, rows = {b"A"}, {b"1"}
    for found in _CELL_PLACE.finditer(xml):
        columns.add(found[1])
        rows.add(found[2])
    return max(map(int, rows)) * (max(column_number(each.decode()) for each in columns) + 1)


def _inspect_opendocument(archive: zipfile.ZipFile, file: str) -> dict[str, Cells]:
    """Count the cells up to the last filled one of each sheet. A row or a cell may stand for many."""
    area = row = column = height = width = 0
    filled = False
    sheets: dict[str, Cells] = {}
    cells: Cells = {}
    in_row: list[tuple[range, str]] = []
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            times = next((int(value) for key, value in element.items() if key.endswith("-repeated")), 1)
            if tag in ("table-cell", "covered-table-cell"):
                if text := ods_cell(element):
                    in_row.append((range(column, column + times), text))
                column += times
                if text or len(element) or any(key.endswith("value-type") for key in element.attrib):
                    filled, width = True, max(width, column)
            elif tag == "table-row":
                row += times
                height, column, filled = row if filled else height, 0, False
                _check_area(area + height * width, file)
                for columns, text in in_row:
                    cells |= dict.fromkeys(product(range(row - times, row), columns), text)
                in_row = []
                element.clear()
            elif tag == "table":
                area, row, height, width = area + height * width, 0, 0, 0
                name = next((value for key, value in element.items() if key.endswith("}name")), "")
                sheets[name], cells = cells, {}
    return sheets
