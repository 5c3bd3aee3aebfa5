"""Let a user's own ``sim.py``, or ``solvers`` folder, live beside our top-level package of that name.

Python keeps one module for a name, so that module serves both. Its submodules are ours first, and any
other attribute comes from the user's file, which is run only when one of its names is asked for. Our
packages can share in this way because their ``__init__.py`` files define nothing.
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


class _SharedPackage(ModuleType):
    """One of our packages, or a user's module of the same name that was imported first."""

    @property
    def __path__(self) -> list[str]:  # type: ignore[override]
        theirs = _users_module(self.__name__)
        return [str(_ROOT / self.__name__), *((theirs and theirs.submodule_search_locations) or ())]

    def __getattr__(self, name: str) -> Any:
        if file := self._unread_file_with(name):
            ours, self.__file__ = self.__file__, str(file)
            try:
                exec(compile(file.read_bytes(), file, "exec"), vars(self))
            except BaseException:
                self.__file__ = ours
                raise
        if name in vars(self):
            return vars(self)[name]
        if submodule := sys.modules.get(f"{self.__name__}.{name}"):
            return submodule
        raise AttributeError(f"module '{self.__name__}' has no attribute '{name}'", name=name, obj=self)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing ``sim.generate`` sets an attribute, which must not replace a user's ``generate``.
        is_submodule = isinstance(value, ModuleType) and value.__name__ == f"{self.__name__}.{name}"
        if not (is_submodule and (name in vars(self) or self._unread_file_with(name))):
            vars(self)[name] = value

    def __reduce__(self) -> tuple[Any, ...]:
        return importlib.import_module, (self.__name__,)

    def _unread_file_with(self, name: str) -> Path | None:
        """Return the user's file, if it has not been run and may define ``name``."""
        if name.startswith("__") and name != "__all__":
            return None
        theirs = _users_module(self.__name__)
        if theirs is None or not (theirs.origin or "").endswith(".py"):
            return None
        file, loaded = Path(theirs.origin or ""), vars(self).get("__file__")
        if loaded is None or Path(loaded) != _ROOT / self.__name__ / "__init__.py":
            return None
        word = rb"(?<!\w)%s(?!\w)|import \*" % re.escape(name.encode())
        return file if name == "__all__" or re.search(word, file.read_bytes()) else None


def _users_module(name: str) -> ModuleSpec | None:
    """Find what ``import name`` would give if no copy of Skyalloc were on the path."""
    found = PathFinder.find_spec(name, [entry for entry in sys.path if not _holds_skyalloc(entry)])
    if found is not None and found.origin is None:  # a plain folder, whose own list would search again
        found.submodule_search_locations = list(found.submodule_search_locations or ())
    return found


def _holds_skyalloc(entry: str) -> bool:
    found = PathFinder.find_spec("skyalloc", [entry])
    return found is not None and found.origin is not None


def share_package_names() -> None:
    """Make each of our packages importable, whatever else on the path has its name."""
    for name in PACKAGES:
        if name not in sys.modules:
            spec = spec_from_file_location(name, _ROOT / name / "__init__.py")
            assert spec is not None and spec.loader is not None
            sys.modules[name] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
        sys.modules[name].__class__ = _SharedPackage


share_package_names()
