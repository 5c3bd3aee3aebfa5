"""Turn a user's file into text, whatever it was saved with."""

import codecs
import logging
import os
import re
import stat
from pathlib import Path

from userfiles.code_pages import likely_code_page, readings
from userfiles.errors import Fault, InputError

MAX_BYTES = 64 * 2**20
ENCODING_VARIABLE = "SKYALLOC_ENCODING"
"""The environment variable that names the code page of files that are not Unicode."""

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(rb"(?:[^\n]*\n)?[ \t]*#[ \t*-]*(?:en)?coding[:=][ \t]*([-\w.]+)", re.IGNORECASE)


def read_text(path: str | Path, *, encoding: str | None = None, limit: int = MAX_BYTES) -> str:
    """Return the file's text with ``\\n`` line ends and no byte-order mark. ``limit`` is in bytes."""
    return decode(read_bytes(path, limit), str(path), encoding)


def decode(raw: bytes, file: str, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, else ``encoding``, else as UTF-8, else in a code page."""
    encoding = _marked(raw) or encoding or _unmarked(raw, file)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(Fault(f"is not valid {encoding} text; save it as UTF-8", file, line)) from None
    except (LookupError, ValueError):
        raise InputError(Fault(f"'{encoding}' is not a known text encoding", file)) from None
    # Old DOS tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(Fault("is not a text file", file))
    return text


def decode_exactly(raw: bytes, file: str) -> tuple[str, str]:
    """Return the text with its own line ends and byte-order mark, and the encoding that restores ``raw``."""
    encoding = _marked(raw) or _unmarked(raw, file)
    decode(raw, file, encoding)
    if encoding in ("utf-16", "utf-32"):
        encoding += "-le" if raw.startswith(codecs.BOM_UTF16_LE) else "-be"
    text = raw.decode(encoding)
    if text.encode(encoding, "replace") != raw:
        raise InputError(Fault(f"cannot be written back unchanged in {encoding}; save it as UTF-8", file))
    return text, encoding


def read_bytes(path: str | Path, limit: int) -> bytes:
    """Return the whole of a file or a pipe, or refuse one of more than ``limit`` bytes."""
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(Fault("is a folder, not a file", str(path)))
        check_size(status.st_size, limit, str(path))
        pieces, size = [], 0
        with Path(path).open("rb") as stream:
            while size <= limit and (piece := stream.read(max(status.st_size - size, 2**20))):
                pieces.append(piece)
                size += len(piece)
    except FileNotFoundError:
        raise InputError(Fault("no such file", str(path))) from None
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", str(path))) from None
    check_size(size, limit, str(path))
    return b"".join(pieces)


def check_size(size: int, limit: int, file: str) -> None:
    """Refuse a file of more than ``limit`` bytes."""
    if size > limit:
        raise InputError(Fault(f"is larger than the limit of {limit / 2**20:g} MB", file))


def _marked(raw: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)


def _unmarked(raw: bytes, file: str) -> str:
    if b"\0" in raw:
        return _utf16_order(raw[:4096], file)
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        return _code_page(raw, file, error.start)
    return "utf-8"


def _utf16_order(sample: bytes, file: str) -> str:
    """Detect UTF-16 without a byte-order mark, by the zero in every other byte of ASCII text."""
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) < len(sample) / 4 or min(even, odd) > len(sample) / 16:
        raise InputError(Fault("is not a text file", file))
    return "utf-16-be" if even > odd else "utf-16-le"


def _code_page(raw: bytes, file: str, offset: int) -> str:
    if declared := _DECLARATION.match(raw):
        return declared[1].decode("ascii")
    if chosen := os.environ.get(ENCODING_VARIABLE):
        return chosen
    line = raw.count(b"\n", 0, offset) + 1
    fix = f"save it as UTF-8, or set {ENCODING_VARIABLE} to its code page"
    # Text in a code page forms a valid UTF-8 sequence only now and then, by chance.
    lenient = raw.decode("utf-8", "replace")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) > 4 * lenient.count("\ufffd"):
        raise InputError(Fault("is UTF-8 but for a stray byte on this line; retype the line", file, line))
    page = likely_code_page(raw)
    if page is None:
        choices = ", ".join(f"'{word}' in {name}" for name, word in readings(raw).items())
        cause = f"is not UTF-8, and its code page is unclear{f' ({choices})' if choices else ''}; {fix}"
        raise InputError(Fault(cause, file, line))
    guess = f"is not UTF-8, so it was read as {page}, giving '{readings(raw)[page]}'; if that is wrong, {fix}"
    logging.getLogger(__name__).warning("warning: %s", Fault(guess, file, line))
    return page
