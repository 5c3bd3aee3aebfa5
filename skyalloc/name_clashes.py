"""Let a user's own ``sim.py``, or ``solvers`` folder, live beside our top-level package of that name.

Python keeps one module for a name, so a stand-in takes the name. Its submodules are ours first, and any other
attribute is that of the user's module, which is imported when one of its names is first asked for. Our
packages can give up their places because their ``__init__.py`` files define nothing.

A new process, such as a joblib worker, may unpickle one of our objects before it imports ``skyalloc``. It
inherits ``sys.path``, so where there is a clash the folder ``stand_ins`` goes first there.
"""

import importlib
import re
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGES = ("userfiles", "solvers", "allocation", "sim")

_ROOT = Path(__file__).parents[1]
_STAND_INS = Path(__file__).with_name("stand_ins")


class _StandIn(ModuleType):
    """Answers for our package and the user's module. Theirs is kept in ``sys.modules`` as NAME.__yours__."""

    @property
    def __path__(self) -> list[str]:  # type: ignore[override]
        theirs = _find_theirs(self.__name__)
        return [str(_ROOT / self.__name__), *((theirs and theirs.submodule_search_locations) or ())]

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        # Dataclasses and ``typing`` look here for the names in a class's annotations.
        theirs = sys.modules.get(f"{self.__name__}.__yours__")
        return vars(theirs) if theirs else super().__dict__

    def __getattr__(self, name: str) -> Any:
        if (theirs := _import_theirs(self.__name__, name)) and hasattr(theirs, name):
            return getattr(theirs, name)
        if submodule := sys.modules.get(f"{self.__name__}.{name}"):
            return submodule
        raise AttributeError(f"module '{self.__name__}' has no attribute '{name}'", name=name, obj=self)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing ``sim.scenario`` sets an attribute, which must not replace a user's ``scenario``.
        if not (isinstance(value, ModuleType) and value.__name__ == f"{self.__name__}.{name}"):
            theirs = None if name.startswith("__") else _import_theirs(self.__name__, name)
            ModuleType.__setattr__(theirs or self, name, value)

    def __delattr__(self, name: str) -> None:
        self.__dict__.pop(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return importlib.import_module, (self.__name__,)


def _import_theirs(package: str, wanted: str) -> ModuleType | None:
    """Return the user's module. It is not run for a name that its file does not mention."""
    key = f"{package}.__yours__"
    if key in sys.modules or (wanted.startswith("__") and wanted != "__all__"):
        return sys.modules.get(key)
    spec = _find_theirs(package)
    if not (spec and spec.loader and spec.origin):
        return None
    word = rb"(?<!\w)%s(?!\w)|import \*" % re.escape(wanted.encode())
    if wanted != "__all__" and not re.search(word, Path(spec.origin).read_bytes()):
        return None
    module = sys.modules[key] = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[key]
        raise
    return module


def _find_theirs(name: str) -> ModuleSpec | None:
    """Find what ``import name`` would give if no copy of Skyalloc were on the path."""
    found = PathFinder.find_spec(name, [entry for entry in sys.path if not _is_ours(entry)])
    if found is not None and found.origin is None:  # a plain folder, whose own list would search again
        found.submodule_search_locations = list(found.submodule_search_locations or ())
    return found


def _is_ours(entry: str) -> bool:
    found = PathFinder.find_spec("skyalloc", [entry])
    return entry == str(_STAND_INS) or (found is not None and found.origin is not None)


def share_name(name: str) -> None:
    """Put a stand-in under a package's name. A second call, as by ``reload``, forgets the user's module."""
    ours, first = _ROOT / name / "__init__.py", sys.modules.get(name)
    file = Path(getattr(first, "__file__", None) or ours)
    sys.modules.pop(f"{name}.__yours__", None)
    if first and file.resolve() != ours.resolve() and file.parent != _STAND_INS:
        sys.modules[f"{name}.__yours__"] = first
    stand_in = sys.modules[name] = _StandIn(name)
    stand_in.__spec__, stand_in.__file__ = spec_from_file_location(name, ours), str(ours)
    stand_in.__package__ = name
    if _find_theirs(name) and sys.path[:1] != [str(_STAND_INS)]:
        sys.path.insert(0, str(_STAND_INS))


for _name in PACKAGES:
    share_name(_name)
