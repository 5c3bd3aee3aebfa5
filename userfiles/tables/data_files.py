"""Tell a data file's format by its content, and read it as text or as blocks."""

from pathlib import Path

from userfiles.archives import MAX_UNPACKED_BYTES, damage_reported, inflate
from userfiles.errors import Fault, InputError
from userfiles.tables.array_files import mat_blocks, npy_blocks, npz_blocks
from userfiles.tables.csv_reader import parse_table
from userfiles.tables.table import Block, Table
from userfiles.tables.workbooks import WORKBOOK_STARTS, workbook_blocks
from userfiles.text import check_size, decode, read_bytes

MAX_TEXT_BYTES = 256 * 2**20
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".npy", ".npz", ".mat")

_SAVE = "save the table as .csv or .npy"
_UNREAD = {
    (
        b"\x80\x02",
        b"\x80\x03",
        b"\x80\x04",
        b"\x80\x05",
    ): f"a pickle, which could run code and is never loaded; {_SAVE}",
    (b"\x89HDF",): f"an HDF5 file; {_SAVE}",
    (b"PAR1\x15", b"ARROW1\0"): f"a Parquet or Arrow file; {_SAVE}",
    (b"RDX2\n", b"RDX3\n", b"X\n\0\0"): "an R data file; save the table with write.csv",
    (b"%PDF-",): "a PDF; copy the table into a text file",
}


def read_data(path: str | Path, sheet: str | None = None, *, with_hidden: bool = False) -> str | list[Block]:
    """Return a text file's text, or the sheets or arrays of a binary one. See ``workbook_blocks``."""
    raw, file = read_bytes(path, MAX_UNPACKED_BYTES), str(path)
    if raw.startswith(b"\x1f\x8b"):
        with damage_reported(file, "gzip file"):
            raw = inflate(raw, file, MAX_TEXT_BYTES)
    if raw.startswith(b"\x93NUMPY"):
        return npy_blocks(raw, file)
    if raw.startswith(b"PK\x03\x04") and (b".npy" in raw[30:300] or file.lower().endswith(".npz")):
        return npz_blocks(raw, file)
    if raw.startswith(WORKBOOK_STARTS):
        return workbook_blocks(raw, file, sheet, with_hidden)
    if b"\0" in raw[:200] and (raw.startswith(b"MATLAB ") or file.lower().endswith(".mat")):
        return mat_blocks(raw, file)
    for marks, what in _UNREAD.items():
        if raw.startswith(marks):
            raise InputError(Fault(f"is {what}", file))
    check_size(len(raw), MAX_TEXT_BYTES, file)
    text = decode(raw, file)
    if text[:200].lstrip().lower().startswith(("<?xml", "<!doctype", "<html", "<table")):
        raise InputError(
            Fault("is HTML or XML; open it in a spreadsheet program, and save it as .xlsx", file)
        )
    return text


def first_table(data: str | list[Block], file: str) -> Table:
    """Return what ``read_data`` found as one table: that of a text, or a workbook's first sheet."""
    if isinstance(data, str):
        return parse_table(data, file)
    if not data or not isinstance(data[0].content, Table):
        raise InputError(Fault("holds no table of names; use a CSV file or a workbook", file))
    return data[0].content
