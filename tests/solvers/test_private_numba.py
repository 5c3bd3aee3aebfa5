"""numba's private names stay in two modules, and kernels give the same answers without them."""

import ast
import re
from pathlib import Path

import numba
import numpy as np
import pytest

from solvers.core import private_numba
from solvers.core.jit import as_kernel, compiled_in_place, entry_part

ROOT = Path(__file__).parents[2]
PACKAGES = "allocation", "sim", "skyalloc", "solvers", "userfiles"
# What numba's manual documents. Of a compiled function, that is little more than calling it.
PUBLIC_MODULES = "numba.extending", "numba.types", "numba.core.event"
PUBLIC_OF_A_KERNEL = {"py_func", "signatures", "stats", "recompile"}
PRIVATE_OPTIONS = {*private_numba.NO_ALLOCATION, *private_numba.NO_C_CALLER, *private_numba.NO_PYTHON_CALLER}
OF_A_KERNEL = {name for name in dir(numba.njit(lambda: 0)) if not name.startswith("__")}


def is_private(imported):
    package, _, rest = imported.partition(".")
    public = not rest or rest in numba.__all__ or imported.startswith(PUBLIC_MODULES)
    return package == "numba" and not public


def private_names(source):
    nodes = list(ast.walk(ast.parse(source)))
    imported = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            imported += [f"{node.module}.{alias.name}" for alias in node.names]
    found = set(filter(is_private, imported))
    if any("numba" in name for name in imported):
        for node in nodes:
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                found |= {node.attr} & OF_A_KERNEL - PUBLIC_OF_A_KERNEL
                found |= {ast.unparse(node)} if ast.unparse(node) == "numba.core" else set()
            elif isinstance(node, ast.Constant | ast.keyword):
                found |= {node.arg if isinstance(node, ast.keyword) else node.value} & PRIVATE_OPTIONS
    return found


@pytest.mark.parametrize(
    "line",
    [
        "from numba.core import cgutils",
        "import numba.np.linalg",
        "numba.core.registry",
        "options = {'_nrt': False}",
        "numba.njit(no_cfunc_wrapper=True)",
        "kernel.disable_compile()",
    ],
)
def test_each_kind_of_private_name_is_noticed(line):
    assert private_names(f"import numba\n{line}")


@pytest.fixture(scope="module")
def sources():
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in files}


def test_only_two_modules_use_private_names(sources):
    found = {name: private_names(source) for name, source in sources.items() if "numba" in source}
    assert found.pop("solvers/core/kernel_cache.py")
    assert found.pop("solvers/core/private_numba.py")
    assert {name: used for name, used in found.items() if used} == {}


def test_each_part_that_python_calls_is_an_entry_and_so_is_compiled_once(sources):
    source = "\n".join(sources.values())
    called = set(re.findall(r"as_kernel\((?:\w+\.)?(\w+)", source))
    assert "advance" in called
    assert not called & set(re.findall(r"@kernel_part\ndef (\w+)", source))


def answers_and_compilations(signature):
    """Call a new part from a kernel with a writable array, and from Python with a read-only one."""

    @entry_part(signature)
    def second(numbers):
        return numbers[1]

    @compiled_in_place
    def twice_second(numbers):
        return 2 * second(numbers)

    numbers = np.array([1.0, 3.0])
    doubled = twice_second(numbers)
    numbers.flags.writeable = False
    return (doubled, as_kernel(second)(numbers)), len(as_kernel(second).signatures)


READ_ONLY = "(Array(float64, 1, 'A', readonly=True),)"


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def test_one_compilation_serves_kernels_and_python():
    assert answers_and_compilations(READ_ONLY) == ((6, 3), 1)


def test_a_numba_that_cannot_keep_to_a_signature_compiles_for_each_caller(monkeypatch):
    monkeypatch.delattr("numba.core.dispatcher._DispatcherBase.disable_compile")
    answers, compilations = answers_and_compilations(READ_ONLY)
    assert answers == (6, 3)
    assert compilations > 1
