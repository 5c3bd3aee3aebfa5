"""What there is to compile, read from the source files. None of them is imported."""

import hashlib
import re
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).absolute().parents[2]
PACKAGES = ("skyalloc", "sim", "allocation", "solvers")

_KERNEL = re.compile(rb"^@(?:compiled|compiled_in_place|kernel_part|entry_part)\b.*\ndef (\w+)", re.MULTILINE)
_NEEDS = {"skyalloc.env": "gymnasium"}
"""The packages that cannot be imported without an optional library."""


def unusable_packages() -> tuple[str, ...]:
    """Return our packages whose optional library is not installed. Their kernels are left out."""
    return tuple(package for package, library in _NEEDS.items() if find_spec(library) is None)


def kernel_names() -> set[str]:
    """Return the module and name of every kernel and kernel part that this install can use."""
    names = {f"{module}.{name.decode()}" for module, text in _modules() for name in _KERNEL.findall(text)}
    unusable = tuple(f"{package}." for package in unusable_packages())
    return {name for name in names if not name.startswith(unusable)}


def code_checksum() -> str:
    """Return text that changes with any of our code, since a constant from anywhere may end in a kernel."""
    checksum = hashlib.sha256()
    for module, text in _modules():
        checksum.update(module.encode() + text)
    return checksum.hexdigest()


def _modules() -> Iterator[tuple[str, bytes]]:
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            if path.is_file():  # an editor's lock can be a broken link
                yield ".".join(path.relative_to(ROOT).with_suffix("").parts), path.read_bytes()
