"""Print for people and for programs. Users' text is never read as markup."""

import codecs
import ctypes
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from userfiles.atomic import write_text
from userfiles.overwrite import refuse_other_text

if TYPE_CHECKING:
    from rich.console import Console

_MOST_WRAPPED_ROWS = 200  # rich takes about a millisecond for each
_SPELL_OUT = "skyalloc-spell-out"
_IN_ASCII = str.maketrans(
    {"∞": "inf", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "×": "x", "→": "->", "…": "..."}
    | dict.fromkeys("−–—", "-")
)


def console(*, stderr: bool = False) -> "Console":
    """Return a console that prints text as it is."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def note(message: str) -> None:
    """Print a line on standard error, which leaves ``--json`` output clean."""
    print(message, file=sys.stderr)


def print_or_write(text: str, out: Path | None, *, force: bool) -> None:
    """Print the text of a file that people edit, or write it to ``out`` unless that is of another kind."""
    if out is None:
        print(text, end="")
        return
    refuse_other_text(out, text, force=force)
    write_text(out, text)
    note(f"Wrote {out}")


def print_json(report: dict[str, object]) -> None:
    """Print one strict JSON object: NaN and infinity become null."""
    print(json.dumps(_finite(report)))


def print_table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Print a plain table. A short one that is too wide for the terminal has its cells wrapped."""
    screen, lines = console(), [[str(cell) for cell in row] for row in (header, *rows)]
    if title:
        screen.print(title, style="bold", soft_wrap=True)
    widths = [max(map(_width, column)) for column in zip_longest(*lines, fillvalue="")]
    if sum(widths) + 2 * (len(widths) - 1) > screen.width and len(lines) <= _MOST_WRAPPED_ROWS:
        _print_wrapped(screen, lines)
        return
    first, *rest = (
        "  ".join([cell + " " * (width - _width(cell)) for cell, width in zip(line, widths, strict=False)])
        for line in lines
    )
    screen.print(first.rstrip(), style="bold", soft_wrap=True)
    sys.stdout.write("".join(f"{line.rstrip()}\n" for line in rest))


def print_any_character() -> None:
    """Have the output streams spell out what their code page lacks, such as ∞ under cp1252."""
    codecs.register_error(_SPELL_OUT, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL_OUT)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    spelt = error.object[error.start : error.end].translate(_IN_ASCII)
    return spelt.encode("ascii", "backslashreplace").decode(), error.end


def _width(cell: str) -> int:
    if cell.isascii():
        return len(cell)
    from rich.cells import cell_len

    return cell_len(cell)


def _print_wrapped(screen: "Console", lines: list[list[str]]) -> None:
    from rich.table import Table

    table = Table(box=None, pad_edge=False)
    for name in lines[0]:
        table.add_column(name, overflow="fold")
    for line in lines[1:]:
        table.add_row(*line)
    screen.print(table)


def _finite(value: object) -> object:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def chatter_to_stderr() -> Iterator[None]:
    """Send what a plug-in prints, from Python, C or a child process, where it cannot spoil our output."""
    with ExitStack() as stack:
        with suppress(OSError):  # a program with no console has no descriptors to redirect
            kept = os.dup(1)
            stack.callback(os.close, kept)
            os.dup2(2, 1)
            stack.callback(os.dup2, kept, 1)
            stack.callback(ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush, None)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield
