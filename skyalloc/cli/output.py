"""Print for people and for programs. Users' text is never read as markup."""

import ctypes
import json
import math
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

from rich.console import Console
from rich.table import Table


def console(*, stderr: bool = False) -> Console:
    """Return a console that prints text as it is."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def note(message: str) -> None:
    """Print a line on standard error, which leaves ``--json`` output clean."""
    print(message, file=sys.stderr)


def print_json(report: dict[str, object]) -> None:
    """Print one strict JSON object: NaN and infinity become null."""
    print(json.dumps(_finite(report)))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a plain table."""
    table = Table(box=None, pad_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    if title:
        console().print(title, style="bold", soft_wrap=True)
    console().print(table)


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
