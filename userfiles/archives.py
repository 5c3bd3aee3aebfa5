"""Open compressed files, within a limit on what they unpack to."""

import io
import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from userfiles.errors import Fault, InputError

MAX_UNPACKED_BYTES = 512 * 2**20

_MOST_MEMBERS = 5_000
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_NAME_PAGES = (
    *("cp437", "cp850", "cp1252", "cp852", "cp1250", "cp857", "cp866", "cp1251", "cp737"),
    *("cp862", "cp720", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"),
)


def open_zip(raw: bytes, file: str, limit: int) -> zipfile.ZipFile:
    """Open a zip archive whose members unpack to at most ``limit`` bytes in all."""
    archive = zipfile.ZipFile(io.BytesIO(raw))
    members = archive.infolist()
    if len(members) > _MOST_MEMBERS or sum(member.file_size for member in members) > limit:
        raise unpacks_too_large(file, limit)
    return archive


def decode_name(raw: bytes, fit: Callable[[str], int]) -> str:
    """Return a file's name as UTF-8, or else in the code page whose reading ``fit`` rates highest."""
    with suppress(UnicodeDecodeError):
        return raw.decode()
    readings = (raw.decode(page, "replace") for page in _NAME_PAGES)
    return max((reading for reading in readings if "\ufffd" not in reading), key=fit)


def member_name(member: zipfile.ZipInfo, fit: Callable[[str], int]) -> str:
    """Return a member's path, written with /. Older programs do not say what it is encoded in."""
    name = member.orig_filename
    if not member.flag_bits & _UTF8_NAME:
        name = decode_name(name.encode("cp437"), fit)
    return name.replace("\\", "/")


def copy_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str, to: Path) -> None:
    """Write one member, whose path is ``name``, to the file ``to``, and no more than its stated size.

    Raises:
        InputError: It is a link, its path leads out of the archive, or it cannot be unpacked.
    """
    if ".." in name.split("/") or re.match(r"/|[A-Za-z]:/", name):
        raise InputError("has a path that leaves its archive, so it was not read")
    if stat.S_ISLNK(member.external_attr >> 16):
        raise InputError("is a link, so it was not read")
    if member.flag_bits & _ENCRYPTED:
        raise InputError("needs a password; unpack it yourself")
    # The other methods cannot be stopped at a given size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("is packed by an unusual method; unpack it yourself")
    with damage_reported(name, "file"), archive.open(member) as packed, to.open("wb") as unpacked:
        shutil.copyfileobj(packed, unpacked)


def inflate(raw: bytes, file: str, limit: int) -> bytes:
    """Unpack a zlib or gzip stream to at most ``limit`` bytes."""
    stream = zlib.decompressobj(zlib.MAX_WBITS | 32)
    unpacked = stream.decompress(raw, limit + 1)
    if len(unpacked) > limit:
        raise unpacks_too_large(file, limit)
    if not stream.eof or stream.unused_data.strip(b"\0"):
        raise ValueError("the compressed data does not end where the file does")
    return unpacked


def unpacks_too_large(file: str, limit: int) -> InputError:
    """Return the refusal of a file that unpacks to more than ``limit`` bytes."""
    return InputError(Fault(f"unpacks to more than the limit of {limit / 2**20:,.0f} MB", file))


@contextmanager
def damage_reported(file: str, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an ``InputError``."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is not an Exception
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            Fault(f"is not a readable {kind}; it may be damaged or cut off ({detail})", file)
        ) from None
