"""Read the arrays in .npy, .npz and .mat files. No pickle is ever loaded."""

import io
import math
import struct
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from userfiles.archives import MAX_UNPACKED_BYTES, damage_reported, open_zip, unpacks_too_large
from userfiles.errors import Fault, InputError
from userfiles.tables.mat_structure import checked_mat
from userfiles.tables.table import MAX_CELLS, Block, Row, Table, cell_text, too_large

_MOST_NUMBERS = MAX_UNPACKED_BYTES // 8


def npy_blocks(raw: bytes, file: str) -> list[Block]:
    """Return the one array of a .npy file."""
    with damage_reported(file, ".npy file"):
        return [array_block("", _npy_array(raw, file, "the array"), file)]


def npz_blocks(raw: bytes, file: str) -> list[Block]:
    """Return each array of a .npz file, by its name."""
    with damage_reported(file, ".npz file"):
        archive = open_zip(raw, file, MAX_UNPACKED_BYTES)
        names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
        if {"format", "shape", "data"} <= set(names):
            raise InputError(Fault("holds a sparse matrix; save its toarray() with numpy.save", file))
        return [_variable_block(n, _npy_array(archive.read(f"{n}.npy"), file, f"'{n}'"), file) for n in names]


def mat_blocks(raw: bytes, file: str) -> list[Block]:
    """Return each variable of a MATLAB file, and each field of its structures."""
    from scipy.io import loadmat

    if raw.startswith(b"MATLAB 7.3"):
        raise InputError(Fault("is a MATLAB 7.3 file, which is HDF5; save it with save(..., '-v7')", file))
    with damage_reported(file, ".mat file"), warnings.catch_warnings(action="ignore"):
        variables = loadmat(io.BytesIO(checked_mat(raw, file)))
        blocks = [
            b for name, value in variables.items() if name[:2] != "__" for b in _variable(name, value, file)
        ]
    if not blocks:
        raise InputError(Fault("holds no plain array; turn a MATLAB table into one with table2array", file))
    return blocks


def array_block(name: str, array: NDArray[Any], file: str, kind: str = "variable") -> Block:
    """Return an array of numbers as floats, a list of names as text, and anything mixed as a table."""
    what = f"'{name}'" if name else "the array"
    if np.ma.isMaskedArray(array) and array.dtype.kind in "fiub":
        filled = array_block(name, np.ma.filled(array.astype(float), np.nan), file, kind)
        return replace(filled, masked=np.ma.getmaskarray(array))
    if array.dtype.kind in "fiub":
        if array.size > _MOST_NUMBERS:
            raise unpacks_too_large(file, MAX_UNPACKED_BYTES)
        return Block(name, array.astype(float, copy=False), kind)
    if (
        array.dtype.kind not in "USOV"
        or array.ndim > 2
        or (array.dtype.kind == "V" and not array.dtype.names)
    ):
        raise InputError(Fault(f"{what} holds {array.dtype.name} data, and not real numbers", file))
    if array.size > MAX_CELLS:
        raise too_large(file)
    if array.dtype.names:
        rows = [list(array.dtype.names), *array.ravel().tolist()]
    elif array.ndim < 2 or array.size == 0:
        return Block(name, np.array([_text(item) for item in array.ravel().tolist()], dtype=str), kind)
    else:
        rows = array.tolist()
    table = [Row(0, [_text(item) for item in row]) for row in rows]
    held = [row for row in table if row.filled]
    return Block(name, Table(held, decimal=".") if held else np.empty(0), kind)


def _variable_block(name: str, array: NDArray[Any], file: str) -> Block:
    """Pass complex numbers and dates on unread, so that they are refused only if the problem uses them."""
    return Block(name, array) if array.dtype.kind in "cmM" else array_block(name, array, file)


def _text(item: object) -> str:
    return cell_text(item.decode(errors="replace") if isinstance(item, bytes) else item)


def _npy_array(raw: bytes, file: str, what: str) -> NDArray[Any]:
    """Return the array as a view of ``raw``. Its shape is checked first, so a false one takes no memory."""
    stream, npy = io.BytesIO(raw), np.lib.format
    version, header = npy.read_magic(stream), stream
    if version == (3, 0):  # as 2.0, but in UTF-8, for which numpy has no public reader
        text = stream.read(*struct.unpack("<I", stream.read(4))).decode().encode("ascii", "backslashreplace")
        header = io.BytesIO(struct.pack("<I", len(text)) + text)
    read_header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):
        shape, by_column, dtype = read_header(header)
    if dtype.hasobject:
        cause = f"{what} holds pickled Python objects, which could run code and are never loaded"
        raise InputError(Fault(f"{cause}; save plain numbers, as with array.astype(float)", file))
    held, needed = len(raw) - stream.tell(), math.prod(shape) * dtype.itemsize
    if held > needed and raw[stream.tell() + needed :].startswith(npy.MAGIC_PREFIX):
        raise InputError(Fault("holds several arrays in a row; name them with numpy.savez", file))
    if held < needed:
        raise InputError(Fault(f"is cut off: {what} needs {needed:,} bytes, and has {held:,}", file))
    array = np.frombuffer(raw, dtype, math.prod(shape), stream.tell())
    _check_characters(array)
    return array.reshape(shape, order="F" if by_column else "C")


def _check_characters(array: NDArray[Any]) -> None:
    """Refuse a code point beyond Unicode, from which numpy would make a string that Python cannot use."""
    for field in array.dtype.names or ():
        _check_characters(array[field])
    if array.dtype.kind == "U" and array.nbytes:
        code_points = np.frombuffer(array.tobytes(), f"{array.dtype.byteorder}u4")
        if code_points.max() > sys.maxunicode:
            raise ValueError("its text holds a character that is not in Unicode")


def _variable(name: str, value: Any, file: str) -> Iterator[Block]:
    if hasattr(value, "toarray"):
        if math.prod(value.shape) > _MOST_NUMBERS:
            raise unpacks_too_large(file, MAX_UNPACKED_BYTES)
        value = value.toarray()
    if type(value) is not np.ndarray:  # a table, a string array, a function or another object
        return
    if value.dtype.names:
        for field in value.dtype.names if value.size == 1 else ():
            for block in _variable(field, value[field].item(), file):
                yield replace(block, group=name)
    elif value.dtype.kind == "O":
        cells = np.array(
            [each.item() if each.size == 1 else None for each in map(np.asarray, value.flat)], object
        )
        yield array_block(name, cells.reshape(value.shape).squeeze(), file)
    else:
        yield _variable_block(name, value, file)
