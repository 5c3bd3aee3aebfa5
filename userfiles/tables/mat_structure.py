"""Check the structure of a MATLAB file before SciPy reads it.

SciPy's compiled reader trusts the type codes, sizes and sparse indices in a file, and a wrong one can crash
the whole process. This module visits the same elements in the same order, and raises at the first that is
wrong. The layout is that of MathWorks' "MAT-File Format", level 5, which ``-v6`` and ``-v7`` write.
"""

import math
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from userfiles.archives import MAX_UNPACKED_BYTES, inflate, unpacks_too_large
from userfiles.errors import InputError

_HEADER_BYTES = 128
_DEEPEST = 100

# The types of element, and the classes of array.
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {
    **{1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"},
    **{16: "u1", 17: "u2", 18: "u4"},  # text in UTF-8, UTF-16 and UTF-32
}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_NUMERIC = range(6, 16)
_COMPLEX_FLAG = 0x800


def checked_mat(raw: bytes, file: str) -> bytes:
    """Return the same file with no variable compressed, once it is known to be safe for SciPy.

    Raises:
        InputError: It unpacks to more than the limit.
        ValueError: It is damaged. ``struct.error`` and ``zlib.error`` mean the same.
    """
    if 0 in raw[:4]:  # level 4, which SciPy reads in plain Python
        return raw
    order = "<" if raw[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    unpacked = _uncompressed(raw, order, file)
    _Walk(unpacked, order, file).check_variables()
    return unpacked


def _uncompressed(raw: bytes, order: str, file: str) -> bytes:
    pieces, at, room = [raw[:_HEADER_BYTES]], _HEADER_BYTES, MAX_UNPACKED_BYTES
    while at < len(raw):
        kind, size = struct.unpack_from(f"{order}II", raw, at)
        piece = raw[at : at + 8 + size]
        try:
            pieces.append(inflate(piece[8:], file, max(room, 0)) if kind == _COMPRESSED else piece)
        except InputError:
            raise unpacks_too_large(file, MAX_UNPACKED_BYTES) from None
        at, room = at + 8 + size, room - len(pieces[-1])
    return b"".join(pieces)


class _Walk:
    """A position in an uncompressed file, which moves on as each element is checked."""

    def __init__(self, raw: bytes, order: str, file: str) -> None:
        self._raw, self._order, self._file = raw, order, file
        self._at = self._variable_end = _HEADER_BYTES
        self._room = MAX_UNPACKED_BYTES

    def check_variables(self) -> None:
        while self._variable_end < len(self._raw):
            self._at = self._variable_end
            self._variable_end += 8 + struct.unpack_from(f"{self._order}II", self._raw, self._at)[1]
            self._array(depth=0)

    def _array(self, depth: int) -> None:
        kind, size = self._two_integers()
        if kind != _MATRIX or depth > _DEEPEST:
            raise ValueError("an array is missing, or nested too deeply")
        if not size:  # an empty cell or field
            return
        self._two_integers()  # the tag of the flags
        flags, _ = self._two_integers()
        for _ in range(self._contents(flags & 0xFF, bool(flags & _COMPLEX_FLAG))):
            self._array(depth + 1)

    def _contents(self, array_class: int, is_complex: bool) -> int:
        """Check an array's own elements, and return how many arrays are nested in it."""
        if array_class == _OPAQUE:  # a table or a string array, which has three names and no shape
            self._skip(3)
            return 1
        shape = self._data().tolist()
        if not shape or min(shape) < 0:
            raise ValueError("an array has an impossible shape")
        self._skip(1)  # its name
        if array_class == _SPARSE:
            _check_sparse(self._data(), self._data(), *shape[:2])
        if array_class == _SPARSE or array_class in _NUMERIC:
            self._skip(1 + is_complex)
            return 0
        # SciPy sets memory aside for the remaining classes by their shape, before it reads any of them.
        entries = math.prod(shape)
        self._room -= (4 if array_class == _CHAR else 8) * entries
        if self._room < 0:
            raise unpacks_too_large(self._file, MAX_UNPACKED_BYTES)
        if array_class == _CHAR:
            self._skip(1)
            return 0
        if array_class in (_CELL, _FUNCTION):
            return entries if array_class == _CELL else 1
        if array_class not in (_STRUCT, _OBJECT):
            raise ValueError(f"an array has the unknown class {array_class}")
        self._skip(array_class == _OBJECT)  # the name of its class
        name_length, names = self._data().item(), self._data()
        if name_length < 1:
            raise ValueError("a structure's field names have no length")
        return entries * (names.nbytes // name_length)

    def _skip(self, elements: int) -> None:
        for _ in range(elements):
            self._data()

    def _data(self) -> NDArray[Any]:
        """Return the next element of numbers or text, without copying it."""
        kind, size = self._two_integers()
        if kind >> 16:  # the short form: the type and size share four bytes, and the data has the other four
            kind, size, start = kind & 0xFFFF, kind >> 16, self._at - 4
        else:
            start, self._at = self._at, self._at + size + -size % 8
        if kind not in _DATA_TYPES or start + size > min(self._at, self._variable_end):
            raise ValueError("an element has an unknown type or a wrong size")
        dtype = np.dtype(self._order + _DATA_TYPES[kind])
        return np.frombuffer(self._raw, dtype, size // dtype.itemsize, start)

    def _two_integers(self) -> tuple[int, int]:
        self._at += 8
        if self._at > self._variable_end:
            raise ValueError("a variable ends too soon")
        return struct.unpack_from(f"{self._order}II", self._raw, self._at - 8)


def _check_sparse(rows: NDArray[Any], column_starts: NDArray[Any], height: int, width: int) -> None:
    """Check that every entry of a sparse matrix lies within it."""
    starts = column_starts[: width + 1]
    if len(starts) == width + 1 and starts[0] == 0 and (starts[:-1] <= starts[1:]).all():
        used = rows[: int(starts[-1])]
        if len(used) == starts[-1] and ((used >= 0) & (used < height)).all():
            return
    raise ValueError("a sparse matrix has an entry outside it")
