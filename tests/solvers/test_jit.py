"""The compile cache. Each ``start`` imports two small modules afresh, as a new process would."""

import gc
import importlib
import os
import sys

import numba
import numpy as np
import pytest
from filelock import FileLock

from solvers.core.jit import on_compile

CALLEE = """
from typing import NamedTuple
from solvers.core.jit import {decorator}

OFFSET = {offset}

class Pair(NamedTuple):
    {fields[0]}: int
    {fields[1]}: int

@{decorator}
def scale(x):
    return {factor} * x
"""

CALLER = """
from jit_callee import OFFSET, scale
from solvers.core.jit import compiled_in_place

@compiled_in_place
def kernel(pair):
    return scale(pair.a) + OFFSET
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def start(tmp_path, monkeypatch, cache):
    """Return the kernel's answer, and whether it had to be compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "jit_caller.py").write_text(CALLER, encoding="utf-8")

    def run(factor=2, offset=1, fields="ab", decorator="kernel_part"):
        text = CALLEE.format(factor=factor, offset=offset, fields=fields, decorator=decorator)
        (tmp_path / "jit_callee.py").write_text(text, encoding="utf-8")
        importlib.invalidate_caches()
        compilations = []
        try:
            with on_compile(lambda: compilations.append(True)):
                pair = importlib.import_module("jit_callee").Pair(10, 20)
                return importlib.import_module("jit_caller").kernel(pair), bool(compilations)
        finally:
            del sys.modules["jit_callee"], sys.modules["jit_caller"]

    return run


def test_the_second_start_reads_the_named_folder(start, cache):
    assert [start(), start()] == [(21, True), (21, False)]
    assert sorted(path.name.partition(".")[0] for path in cache.rglob("*.kernel")) == [
        "jit_callee",
        "jit_caller",
    ]


@pytest.mark.parametrize("decorator", ["kernel_part", "compiled"])
def test_a_change_in_another_file_is_noticed(start, cache, decorator):
    assert start(decorator=decorator) == (21, True)
    entries = set(cache.rglob("*.kernel"))
    assert start(factor=3, decorator=decorator) == (31, True)
    assert start(factor=3, offset=5, decorator=decorator) == (35, True)
    assert start(factor=3, offset=5, fields="ba", decorator=decorator) == (65, True)
    assert set(cache.rglob("*.kernel")) == entries


def flip_a_byte(content):
    changed = np.frombuffer(content, np.uint8).copy()
    changed[len(changed) // 2] ^= 0xFF
    return changed.tobytes()


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:1000], flip_a_byte])
def test_a_damaged_entry_is_replaced(start, cache, damage):
    start()
    (entry,) = cache.rglob("jit_caller.*.kernel")
    entry.write_bytes(damage(entry.read_bytes()))
    assert [start(), start()] == [(21, True), (21, False)]


def test_a_full_disk_costs_only_time(start, cache, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.replace", refuse)
    assert [start(), start()] == [(21, True), (21, True)]
    assert not [path for path in cache.rglob("*") if path.is_file() and path.suffix != ".lock"]


def test_no_writable_folder_costs_only_time(start, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "makedirs", refuse)
    assert [start(), start()] == [(21, True), (21, True)]


def test_a_process_that_never_finishes_compiling_costs_only_time(start, cache, monkeypatch):
    monkeypatch.setattr("solvers.core.kernel_cache._LONGEST_WAIT_S", 0.01)
    start()
    (entry,) = cache.rglob("jit_caller.*.kernel")
    with FileLock(entry.with_suffix(".lock"), timeout=0):
        assert [start(factor=3), start(factor=3)] == [(31, True), (31, False)]
    assert gc.isenabled()
