"""Find the variables that a plug-in may read, and give them other values for the length of a request.

A worker imports a plug-in's modules afresh, so it knows nothing of ``config.CHANCE = 0.5`` in the program
that started the batch. ``run/changed_variables.py`` compares the two.
"""

import dis
import hashlib
import importlib
import pickle
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, suppress
from functools import cache, reduce
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from userfiles.plugin_files import OUR_PACKAGES

_ALWAYS_READ = ("__call__", "__init__", "__defaults__", "__kwdefaults__")
_WRAPPED = ("__wrapped__", "__func__", "fget", "func")
_OUR_FOLDERS = tuple(Path(__file__).parents[3] / name for name in OUR_PACKAGES)

_restore = ExitStack()
_as_imported: dict[tuple[object, str], str] = {}


class Change(NamedTuple):
    """A variable's pickled value. ``owner`` is the class or function that has it, or "" for a global."""

    module: str
    owner: str
    name: str
    digest: str
    value: bytes


def is_users(module: object, package: str = "") -> bool:
    """Tell whether a module is in ``package``, or else is neither a library's nor Skyalloc's."""
    if not isinstance(module, ModuleType):
        return False
    top, file = module.__name__.partition(".")[0], vars(module).get("__file__")
    if top in sys.stdlib_module_names or not file:
        return top not in sys.stdlib_module_names and "__path__" in vars(module)
    return _is_users_file(file, in_package=top == package)


@cache  # each batch asks this of the thousands of modules that are loaded
def _is_users_file(file: str, *, in_package: bool) -> bool:
    path = Path(file)
    if any(map(path.is_relative_to, _OUR_FOLDERS)):
        return False
    return in_package or {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def owner_in(module: ModuleType | None, path: str) -> Any:
    """Return the class or function at a dotted path, the module itself for "", or None."""
    return reduce(lambda found, name: getattr(found, name, None), filter(None, path.split(".")), module)


def variables_of(owner: Any) -> dict[str, Any]:
    """Return the attributes of a module, class or function. A function's defaults are among them."""
    if isinstance(owner, FunctionType):
        return {**vars(owner), "__defaults__": owner.__defaults__, "__kwdefaults__": owner.__kwdefaults__}
    return dict(getattr(owner, "__dict__", {}))


def digest(value: object, meet: Callable[[Any], None] = lambda _: None) -> str:
    """Return a hash that equal values have in every process. ``meet`` gets the code that the value holds."""
    found = hashlib.sha256()
    with suppress(RecursionError):
        for part in _parts(value, meet, {}):
            found.update(part if isinstance(part, bytes) else ascii(part).encode())
    return found.hexdigest()


def _parts(value: Any, meet: Callable[[Any], None], within: dict[int, int]) -> Iterator[object]:
    if value is None or type(value) in (bool, float, complex, str, bytes, int):
        yield type(value).__name__, hex(value) if type(value) is int else value
    elif id(value) in within:
        yield within[id(value)]
    elif isinstance(value, np.ndarray) and type(value) is np.ndarray and not value.dtype.hasobject:
        yield from ((value.dtype.descr, value.shape), value.tobytes())
    else:
        meet(type(value))
        yield type(value).__name__
        within[id(value)] = len(within)
        for item in _contents(value, meet):
            yield from _parts(item, meet, within)
        yield within.pop(id(value))


def _contents(value: Any, meet: Callable[[Any], None]) -> list[Any]:
    if isinstance(value, ModuleType | type):
        meet(value)
        return [value.__name__]
    if isinstance(value, FunctionType):
        meet(value)
        cells = []
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # it is empty
                cells.append(cell.cell_contents)
        # A name stands for the code, unless several functions can have that name.
        code = [value.__code__, value.__defaults__] if "<" in value.__qualname__ else []
        return [value.__qualname__, *code, *cells]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if type(value) in (list, tuple):
        return list(value)
    if type(value) is dict:
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(digest(item, meet) for item in value)
    with suppress(Exception):  # what cannot be pickled, such as a lock, is known by its type alone
        if callable(value) or hasattr(type(value), "__get__"):
            wrapped = [getattr(value, name) for name in _WRAPPED if hasattr(value, name)]
            if wrapped and (hasattr(type(value), "__get__") or hasattr(value, "__wrapped__")):
                return wrapped + [getattr(value, name, None) for name in ("args", "keywords", "__self__")]
        reduced = value.__reduce_ex__(4)
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]
    return []


class Survey:
    """The user's modules, classes and functions that some code can reach, and the names that it uses.

    Args:
        importable: The modules that may be imported, where a function would import them when called.
        package: An installed package that counts as the user's.
    """

    def __init__(self, importable: Collection[str], package: str) -> None:
        self.names: set[str] = set(_ALWAYS_READ)
        self.assigned: set[str] = set()
        self._importable, self._package = importable, package
        self._owners: dict[Any, dict[str, str]] = {}

    def meet(self, found: Any) -> None:
        """Take in a module, class or function, if it is the user's."""
        if found in self._owners:
            return
        home = found if isinstance(found, ModuleType) else sys.modules.get(found.__module__)
        if home is None or home.__name__ == "__main__" or is_users(home, self._package):
            self._owners[found] = {}
            if isinstance(found, type):
                for base in found.__mro__:
                    self.meet(base)
            elif isinstance(found, FunctionType):
                self._read(found.__code__, found.__globals__)

    def digests(self) -> list[tuple[ModuleType, str, dict[str, str]]]:
        """Return each owner's module and path, with the hash that each variable had when first seen."""
        size = None
        while size != (len(self._owners), len(self.names)):  # until a pass finds nothing new
            size = len(self._owners), len(self.names)
            for owner, known in list(self._owners.items()):
                for name, value in variables_of(owner).items():
                    method = isinstance(owner, type) and isinstance(value, FunctionType)
                    if name not in known and (method or name in self.names):
                        known[name] = _as_imported.setdefault((owner, name), digest(value, self.meet))
                if isinstance(owner, ModuleType) and "__path__" in vars(owner):
                    self._import({f"{owner.__name__}.{name}" for name in self.names})
        found = []
        for owner, known in self._owners.items():
            is_module = isinstance(owner, ModuleType)
            home, path = (owner, "") if is_module else (sys.modules.get(owner.__module__), owner.__qualname__)
            if home and home.__name__ != "__main__" and owner_in(home, path) is owner:
                found.append((home, path, known))
        return found

    def _read(self, code: CodeType, namespace: dict[str, Any]) -> None:
        self.names.update(code.co_names)
        home = sys.modules.get(namespace.get("__name__", ""))
        if home and vars(home) is namespace:
            self.meet(home)
        else:  # it was pickled with its globals, as a notebook's function is
            digest([namespace.get(name) for name in code.co_names], self.meet)
        for step in dis.get_instructions(code):
            if step.opname == "STORE_GLOBAL":
                self.assigned.add(step.argval)
            elif step.opname == "IMPORT_NAME":
                relative = f"{namespace.get('__package__')}.{step.argval}".rstrip(".")
                self._import({step.argval, step.argval.partition(".")[0], relative})
        constants = list(code.co_consts)
        for constant in constants:
            if isinstance(constant, CodeType):
                self._read(constant, namespace)
            elif isinstance(constant, tuple):
                constants += constant
            elif isinstance(constant, str) and not constant.startswith("__"):  # for ``getattr``
                self.names.add(constant)

    def _import(self, names: set[str]) -> None:
        for name in sorted(names.intersection(self._importable)):
            with suppress(Exception):  # the run that needs it will say what is wrong
                self.meet(importlib.import_module(name))


def call_and_restore(function: Callable[..., Any], *arguments: Any) -> Any:
    """Answer a request, and then put back the values that ``assign`` replaced."""
    with _restore:
        return function(*arguments)


def assign(module: ModuleType, change: Change) -> None:
    """Give a variable its value until the request ends."""
    owner = owner_in(module, change.owner)
    before = variables_of(owner)
    setattr(owner, change.name, pickle.loads(change.value)[0])
    if change.name in before:
        _restore.callback(setattr, owner, change.name, before[change.name])
    else:
        _restore.callback(delattr, owner, change.name)
