"""The compile cache. Each ``start`` imports two small modules afresh, as a new process would."""

import gc
import importlib
import os
import runpy
import subprocess
import sys
from collections import Counter
from inspect import isfunction
from pathlib import Path

import numba
import numpy as np
import pytest
from filelock import FileLock

from solvers.core import jit
from solvers.core.cache_folders import cache_folders, is_writable
from solvers.core.compile_events import on_compile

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
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "users")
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
        is_writable.cache_clear()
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

    monkeypatch.setattr(os, "mkdir", refuse)
    assert [start(), start()] == [(21, True), (21, True)]


def test_a_process_that_never_finishes_compiling_costs_only_time(start, cache, monkeypatch):
    monkeypatch.setattr("solvers.core.kernel_cache._LONGEST_WAIT_S", 0.01)
    start()
    (entry,) = cache.rglob("jit_caller.*.kernel")
    with FileLock(entry.with_suffix(".lock"), timeout=0):
        assert [start(factor=3), start(factor=3)] == [(31, True), (31, False)]
    assert gc.isenabled()


@pytest.fixture
def protect(monkeypatch):
    """Refuse new files in folders as Windows does, where ``os.access`` still calls them writable."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    real_open, folders, attempts = os.open, [], Counter()

    def windows_open(path, flags, *more, **keywords):
        folder = Path(path) if Path(path) in folders else Path(path).parent
        if folder in folders and flags & (os.O_WRONLY | os.O_RDWR):
            attempts[folder] += 1
            if attempts[folder] > 50:
                pytest.fail("tempfile would go on for two thousand million attempts")
            # On Windows, tempfile treats the refusal as it treats a name that is taken.
            in_tempfile = sys._getframe(1).f_globals["__name__"] == "tempfile"
            raise FileExistsError if in_tempfile else PermissionError(13, "Access is denied")
        return real_open(path, flags, *more, **keywords)

    def refuse(*refused):
        for folder in refused:
            folder.mkdir(parents=True, exist_ok=True)
        folders.extend(refused)
        return attempts

    monkeypatch.setattr(os, "open", windows_open)
    return refuse


def test_the_simulated_windows_hangs_numbas_own_cache(start, protect, tmp_path):
    protect(tmp_path / "__pycache__")
    (tmp_path / "plain.py").write_text("def one():\n    return 1\n", encoding="utf-8")
    with pytest.raises(pytest.fail.Exception, match="tempfile"):
        numba.njit(cache=True)(runpy.run_path(str(tmp_path / "plain.py"))["one"])


def test_a_read_only_install_is_tried_once_and_the_users_folder_serves(start, protect, tmp_path):
    attempts = protect(tmp_path / "__pycache__")
    assert start() == (21, True)
    assert attempts == {tmp_path / "__pycache__": 1}
    assert start() == (21, False)
    assert len(list((tmp_path / "users").rglob("*.kernel"))) == 2


def test_with_every_folder_read_only_each_is_tried_once(start, protect, tmp_path):
    folders = cache_folders(tmp_path / "jit_caller.py")
    attempts = protect(*folders)
    assert start() == (21, True)
    assert attempts == dict.fromkeys(folders, 1)


def test_kernels_shipped_in_a_read_only_install_are_read_unless_stale(start, protect, tmp_path):
    start()
    attempts = protect(tmp_path / "__pycache__")
    assert start() == (21, False)
    assert not attempts
    assert [start(factor=3), start(factor=3)] == [(31, True), (31, False)]


def broken(*_, **__):
    raise TypeError("this takes other arguments now")


def without(path):
    def change(monkeypatch):
        monkeypatch.delattr(path)
        monkeypatch.delitem(sys.modules, "solvers.core.kernel_cache")

    return change


def replacing(path, value):
    return lambda monkeypatch: monkeypatch.setattr(path, value)


def ignoring_plain_functions(monkeypatch):
    from numba.core.typing.context import BaseContext

    insert = BaseContext.insert_global

    def insert_others(context, value, kind):
        if not (isfunction(value) and isinstance(kind, numba.types.Dispatcher)):
            insert(context, value, kind)

    monkeypatch.setattr(BaseContext, "insert_global", insert_others)


def without_an_option(monkeypatch):
    from numba.core.cpu import CPUTargetOptions

    (owner,) = (base for base in CPUTargetOptions.__mro__ if "no_cpython_wrapper" in vars(base))
    monkeypatch.delattr(owner, "no_cpython_wrapper")


OTHER_NUMBAS = {
    "no base class": without("numba.core.caching.NullCache"),
    "no serialiser": without("numba.core.serialize.dumps"),
    "cannot store": replacing("numba.core.compiler.CompileResult._reduce", broken),
    "cannot rebuild": replacing("numba.core.compiler.CompileResult._rebuild", broken),
    "loads otherwise": replacing("solvers.core.kernel_cache.KernelCache.load_overload", broken),
    "saves otherwise": replacing("solvers.core.kernel_cache.KernelCache.save_overload", broken),
    "no private option": without_an_option,
    "registers otherwise": ignoring_plain_functions,
}


@pytest.mark.parametrize("change", OTHER_NUMBAS.values(), ids=OTHER_NUMBAS)
def test_a_numba_with_other_private_names_gives_fresh_answers(start, monkeypatch, change):
    start()
    change(monkeypatch)
    assert [start()[0], start(factor=3)[0], start(factor=3)[0]] == [21, 31, 31]
    assert gc.isenabled()


def test_the_user_is_told_once_that_nothing_is_kept(start, monkeypatch, caplog):
    jit._note_no_cache.cache_clear()
    monkeypatch.setitem(sys.modules, "solvers.core.kernel_cache", None)
    assert start()[0] == 21
    assert caplog.text.count("every start compiles") == 1


def test_a_fault_in_a_kernel_is_still_reported(start):
    with pytest.raises(numba.TypingError):
        start(factor="None")


def python(folder, code):
    paths = os.pathsep.join([str(folder), str(Path(jit.__file__).parents[2])])
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_threat_model_is_compiled_without_the_cache(tmp_path):
    code = """
import sys
sys.modules["solvers.core.kernel_cache"] = None
from sim.threat.model import find_threat_model
from sim.threat.pointer import Pointer
print(Pointer(find_threat_model(lambda pair: 0.5)).compiled)
"""
    assert python(tmp_path, code) == ["True"]


ALLOCATING = """
import numpy as np
from solvers.core.jit import compiled

@compiled
def make(size):
    return np.empty(size)
"""


def test_a_new_process_loads_a_kernel_without_the_whole_compiler(tmp_path, cache, monkeypatch):
    (tmp_path / "jit_allocating.py").write_text(ALLOCATING, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("jit_allocating").make(3)
    del sys.modules["jit_allocating"]
    code = "import sys, jit_allocating; print(jit_allocating.make(3).size, 'numba.np.linalg' in sys.modules)"
    assert python(tmp_path, code) == ["3", "False"]


def test_the_whole_compiler_is_loaded_for_a_kernel_that_calls_something_unknown(start, monkeypatch):
    start()
    refreshed = []
    monkeypatch.setattr("numba.core.base.BaseContext.refresh", lambda _: refreshed.append(True))
    assert (start(), refreshed) == ((21, False), [])
    monkeypatch.setattr("llvmlite.binding.address_of_symbol", lambda _: None)
    assert (start(), refreshed) == ((21, False), [True])
