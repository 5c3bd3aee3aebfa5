"""Import a plug-in and the modules beside it into a package of their own.

Putting its folder on ``sys.path`` would give two plug-ins one ``helpers`` module between them, and let a
user's file shadow a library. Instead each of its modules gets an ``__import__`` that looks in its folder
first, which also serves an import inside a function that runs much later.

A module's ``__name__`` stays the plain one, because pickles and numba's cache store it, and the user's own
scripts read those too. Whatever imports by that name on the plug-in's behalf gets it as an alias.
"""

import builtins
import hashlib
import importlib
import inspect
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from userfiles.plugin_files import PluginFiles, is_importable, origin_of

PACKAGE_PREFIX = "skyalloc_plugin_"

_packages: dict[str, "_Package"] = {}
_aliases: set[str] = set()


def import_plugin(files: PluginFiles) -> ModuleType:
    """Return the plug-in's module. After an edit to any of its files, all are loaded afresh."""
    while _aliases:
        sys.modules.pop(_aliases.pop(), None)
    name = PACKAGE_PREFIX + hashlib.sha256(ascii((*files[:2], files.sha256())).encode()).hexdigest()[:16]
    if not _packages:
        sys.meta_path.insert(0, _PackageFinder())
        sys.meta_path.append(_AliasFinder())
    package = _packages.get(name) or _packages.setdefault(name, _Package(name, files))
    return importlib.import_module(package.entry)


class _Package:
    """The loader of one plug-in's modules."""

    def __init__(self, name: str, files: PluginFiles) -> None:
        self.name, self.files = name, files
        stem = files.entry.removesuffix(".py").removesuffix("/__init__")
        self.entry = f"{name}.{stem.replace('.', '_').replace('/', '.')}"
        self._builtins = {**vars(builtins), "__import__": self._import}
        self._is_private: dict[str, bool] = {}

    def path_of(self, module: str) -> str | None:
        if module == self.name:
            return ""
        return self.files.entry if module == self.entry else self.files.locate(module.partition(".")[2])

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = self.path_of(module.__name__) or ""
        if not path.endswith(".py"):
            return
        module.__file__ = str(Path(self.files.folder, path))
        vars(module)["__builtins__"] = self._builtins
        code = compile(self.files.read(path), module.__file__, "exec", dont_inherit=True)
        plain = module.__name__.partition(".")[2]
        # Python finds a package's modules by its name, and the plain name may belong to another module.
        taken = (plain in sys.modules and plain not in _aliases) or origin_of(plain.partition(".")[0])
        if hasattr(module, "__path__") or taken:
            exec(code, vars(module))
            return
        module.__name__, sys.modules[plain] = plain, module  # dataclasses look their module up
        try:
            exec(code, vars(module))
        finally:
            sys.modules.pop(plain, None)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        if not level and name not in self._is_private:
            self._is_private[name] = self.files.provides(name) and not is_importable(name, self.files.folder)
        if level or not self._is_private[name]:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.name}.{name}", globals, locals, fromlist)
        if fromlist == [] and (
            name in _aliases or name not in sys.modules
        ):  # a call from C code, such as pickle's
            _alias(name, f"{self.name}.{name}")
        return module if fromlist else sys.modules[f"{self.name}.{name.partition('.')[0]}"]


class _PackageFinder:
    """Finds the modules of the plug-ins' packages, which need not be on this computer's disk."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if path and top in _aliases:
            return _AliasFinder().find_spec(name, path)
        package: Any = _packages.get(top)
        found = package.path_of(name) if package else None
        if found is None:
            return None
        spec = ModuleSpec(name, package, origin=str(Path(package.files.folder, found)))
        if found.endswith("/__init__.py") or not found.endswith(".py"):
            spec.submodule_search_locations = [str(spec.origin).removesuffix("__init__.py")]
        return spec


class _AliasFinder:
    """The last resort of a plug-in that imports by other means, such as ``importlib.import_module``."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        frame = inspect.currentframe()
        while frame and not isinstance(frame.f_globals.get("__loader__"), _Package):
            frame = frame.f_back
        if frame is None:
            return None
        package = frame.f_globals["__loader__"]
        if not package.files.locate(name):  # it may be a compiled extension
            return None if path else PathFinder.find_spec(name, [package.files.folder])
        loader: Any = self
        return ModuleSpec(name, loader, loader_state=f"{package.name}.{name}")

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        _alias(module.__name__, module.__spec__.loader_state)


def _alias(name: str, private_name: str) -> None:
    """Give a module its plain name too, until the next plug-in is loaded."""
    sys.modules[name] = importlib.import_module(private_name)
    _aliases.add(name)
