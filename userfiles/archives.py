"""Open compressed files, within a limit on what they unpack to."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from userfiles.errors import Fault, InputError

_MOST_MEMBERS = 5_000


def open_zip(raw: bytes, file: str, limit: int) -> zipfile.ZipFile:
    """Open a zip archive whose members unpack to at most ``limit`` bytes in all."""
    archive = zipfile.ZipFile(io.BytesIO(raw))
    members = archive.infolist()
    if len(members) > _MOST_MEMBERS or sum(member.file_size for member in members) > limit:
        raise unpacks_too_large(file, limit)
    return archive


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
