"""Expand ``~`` and wildcards, which the shells of Windows leave to the program."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

_HOME = re.compile(r"(^|^--[\w-]+=|,)~(?=[/\\]|$)")


def expanded(arguments: Iterable[str]) -> list[str]:
    """Return the arguments with ``~``, ``*`` and ``?`` expanded, on every system alike.

    The name of a file that exists stays as it is, and so does a pattern that matches nothing. Square
    brackets are plain characters, since they are common in file names.
    """
    return [each for argument in arguments for each in _expand(argument)]


def _expand(argument: str) -> list[str]:
    if not set(argument) & set("~*?") or glob.glob(glob.escape(argument)):  # noqa: PTH207
        return [argument]
    argument = _HOME.sub(lambda found: f"{found[1]}{Path.home()}", argument)
    # Path.glob takes no absolute pattern.
    return sorted(glob.glob(argument.replace("[", "[[]"), recursive=True)) or [argument]  # noqa: PTH207
