"""Write a file whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path to write to, which replaces ``path`` if the block ends without an error.

    Args:
        path: The file to replace. The scratch file lies beside it, and has the same ending.

    Raises:
        OSError: The file cannot be written. The error names ``path``, and not the scratch file.
    """
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{secrets.token_hex(6)}.partial{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise OSError(errno.EINVAL, "Not a regular file")
        if not target.parent.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: str | Path, text: str) -> None:
    """Write a text file in UTF-8. A failed write leaves an earlier file whole.

    Args:
        path: The file to replace.
        text: Its new content. Line endings are kept as they are.

    Raises:
        OSError: The file cannot be written.
    """
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
