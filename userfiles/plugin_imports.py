"""Import a plug-in with ``importlib``, from its folder on ``sys.path`` and under its own name.

Its modules are ordinary ones, so a process pool can import them too. Python keeps one module for a name,
and two plug-ins may each have a ``helpers.py``. So a plug-in's folder is on ``sys.path``, and its modules
are in ``sys.modules``, only while its code runs: see ``modules_of``.
"""

import importlib
import importlib.util
import os
import pkgutil
import re
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from userfiles.plugin_files import OUR_PACKAGES, PluginFiles, is_importable, origin_of

PACKAGE = "skyalloc_plugin"
"""Holds a plug-in that uses relative imports, or whose own name is a library's."""

_SHARED_NAMES = ("userfiles", "solvers", "allocation", "sim")  # see skyalloc/name_clashes.py

_loaded: dict[tuple[str, str, str], "LoadedPlugin"] = {}
_owners: dict[int, tuple[object, "LoadedPlugin"]] = {}
_running: Counter["LoadedPlugin"] = Counter()
_turns = threading.Condition()
_thread = threading.local()


class LoadedPlugin:
    """One version of a plug-in's files, with the modules that it has imported from its folder."""

    _last_to_use_joblib: "LoadedPlugin | None" = None

    def __init__(self, files: PluginFiles) -> None:
        self.files = files
        self.folder = files.folder
        self._modules: dict[str, ModuleType] = {}
        self._hidden: dict[str, ModuleType] = {}
        self._ahead: list[str] = []
        self._uses_joblib = any(re.search(rb"joblib|n_jobs", text) for text in files.sources.values())
        self._name = self._choose_name()
        self.names = {self._name.partition(".")[0], *self._names_beside()}
        for path in files.sources:  # Python's bytecode would miss an edit made within the same second
            with suppress(OSError):
                Path(importlib.util.cache_from_source(str(Path(self.folder, path)))).unlink()
        importlib.invalidate_caches()

    def module(self) -> ModuleType:
        """Return the plug-in's own module, which is run on the first call."""
        with _running_code_of(self):
            if self._name in sys.modules or self._found_by_name():
                return importlib.import_module(self._name)
            importlib.import_module(PACKAGE)
            spec = importlib.util.spec_from_file_location(self._name, Path(self.folder, self.files.entry))
            assert spec and spec.loader
            module = sys.modules[self._name] = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(module)
            except BaseException:
                del sys.modules[self._name]
                raise
            return module

    def owns(self, found: object) -> None:
        """Note that ``found`` came from this plug-in, for ``modules_of``."""
        for each in (found, getattr(found, "py_func", found)):
            _owners[id(each)] = each, self

    def has_file(self, path: str) -> bool:
        """Tell whether a source file is one of its own modules, which no other code shares."""
        return Path(path).is_relative_to(self.folder) and (
            Path(path) == Path(self.folder, self.files.entry)
            or Path(path).relative_to(self.folder).parts[0].removesuffix(".py") in self.names
        )

    def original_path(self, path: str) -> str:
        """Return where the user keeps a file that it opens. That is nowhere for one that we made."""
        if self.folder != self.files.folder and Path(path).is_relative_to(self.folder):
            return str(Path(self.files.folder, Path(path).relative_to(self.folder)))
        return "" if Path(path).name == f"{PACKAGE}.py" else path

    def copy_if_not_on_disk(self) -> None:
        """Import from a copy of the sources, if they were sent from another computer or edited since."""
        with _running_code_of(self):  # so that a batch counts these reads as this plug-in's
            if self.folder != self.files.folder or self.files.on_disk():
                return
        copy = Path(self._scratch.name, "copy")
        for path, text in self.files.sources.items():
            (copy / path).parent.mkdir(parents=True, exist_ok=True)
            (copy / path).write_bytes(text)
        for folder in {parent for path in self.files.sources for parent in Path(path).parents}:
            for data in Path(self.files.folder, folder).glob("*"):  # it may look beside its ``__file__``
                if data.name != "__pycache__":
                    with suppress(OSError):
                        (copy / folder / data.name).symlink_to(data, data.is_dir())
        self.folder = str(copy)
        if self._name.startswith(PACKAGE):
            self._write_package()

    def enter(self) -> None:
        """Put its folder on ``sys.path`` and its modules in ``sys.modules``."""
        self._hidden = self._take_modules()
        sys.modules.update(self._modules)
        self._path = [*self._ahead, self.folder]
        sys.path = self._path + sys.path  # a new list, as another thread's import may be going through it
        if self._uses_joblib and LoadedPlugin._last_to_use_joblib is not self:
            LoadedPlugin._last_to_use_joblib = self
            if loky := sys.modules.get("joblib.externals.loky"):
                # joblib keeps its processes, and they would still hold another plug-in's modules.
                loky.get_reusable_executor(reuse=True).shutdown()

    def leave(self) -> None:
        """Undo ``enter``."""
        self._modules = self._take_modules()
        sys.modules.update(self._hidden)
        path = sys.path.copy()
        for entry in self._path:
            with suppress(ValueError):
                path.remove(entry)
        sys.path = path

    def _take_modules(self) -> dict[str, ModuleType]:
        names = list(sys.modules.keys() & self.names)
        if packages := tuple(f"{name}." for name in names if self._is_package(name)):
            names += [name for name in list(sys.modules) if name.startswith(packages) and name not in names]
        return {name: sys.modules.pop(name) for name in names}

    @staticmethod
    def _is_package(name: str) -> bool:
        return not name.endswith(".__yours__") and hasattr(sys.modules[name], "__path__")

    def _found_by_name(self) -> bool:
        """Tell whether ``import`` finds its file, which a dot in the name or a package may hide."""
        entry = self.files.entry
        return "/" in entry or self.files.locate(entry.removesuffix(".py")) == entry

    def _choose_name(self) -> str:
        entry = self.files.entry
        stem = entry.removesuffix(".py").removesuffix("/__init__")
        if "/" in entry:
            return stem.replace("/", ".")
        origin = "" if "." in stem or is_importable(stem, self.folder) else origin_of(stem) or ""
        reserved = not self._found_by_name() or stem in (*OUR_PACKAGES, "__main__", *sys.stdlib_module_names)
        library = not reserved and re.search(r"(site|dist)-packages|__init__\.py$", origin)
        if library:  # once the folder is on the path, the plug-in's file would hide it
            with suppress(Exception):
                importlib.import_module(stem)
        if not (reserved or library or re.search(rb"(?m)^\s*from\s+\.", self.files.sources[entry])):
            return stem
        self._write_package()
        self._ahead.append(self._scratch.name)
        return f"{PACKAGE}.{stem.replace('.', '_')}"

    def _names_beside(self) -> Iterator[str]:
        """Yield the names that mean a module in its folder, and keep the folder from hiding Python's own."""
        imported = {path.removesuffix(".py").removesuffix("/__init__") for path in self.files.sources}
        tops = {path.partition("/")[0] for path in imported}
        borrowed = any(other.folder == self.folder for other in _running)
        for name in tops | {module.name for module in pkgutil.iter_modules([self.folder])}:
            if name in sys.stdlib_module_names:
                self._ahead += [entry for entry in sys.path if _is_standard_library(entry)]
            elif name in _SHARED_NAMES:
                self._ahead.append(str(Path(origin_of("skyalloc") or "").with_name("stand_ins")))
                if borrowed or str(Path(self.folder)) not in map(os.path.realpath, sys.path):
                    yield f"{name}.__yours__"
                    yield from (path.replace("/", ".") for path in imported if path.startswith(f"{name}/"))
            elif not name.isidentifier() or name == "__main__" or not self.files.provides(name):
                continue
            elif name not in tops:  # no import statement names it, but ``importlib`` or ``pickle`` may
                if borrowed or origin_of(name) is None:
                    yield name
            elif borrowed or not is_importable(name, self.folder):  # else the user's script shares it
                yield name

    def _write_package(self) -> None:
        Path(self._scratch.name, f"{PACKAGE}.py").write_text(f"__path__ = [{self.folder!a}]", "ascii")

    @cached_property
    def _scratch(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(prefix="skyalloc-plugin-", ignore_cleanup_errors=True)


def _is_standard_library(entry: str) -> bool:
    return Path(entry) == Path(os.__file__).parent or Path(entry).name in ("lib-dynload", "DLLs")


def loaded_plugin(files: PluginFiles) -> LoadedPlugin:
    """Return the plug-in that has these files. After an edit to any of them it is a new one."""
    key = files.folder, files.entry, files.sha256()
    return _loaded.get(key) or _loaded.setdefault(key, LoadedPlugin(files))


def running_plugin() -> LoadedPlugin | None:
    """Return the plug-in whose code this thread is running."""
    return getattr(_thread, "plugin", None)


def modules_of(found: object) -> AbstractContextManager[None]:
    """Return a block within which ``import`` finds the modules beside a plug-in.

    Args:
        found: What ``load_plugin`` returned, or an instance of it. For all else the block does nothing.
    """
    owner = _owners.get(id(found)) or _owners.get(id(type(found)))
    if owner:
        return _running_code_of(owner[1])
    # A plug-in policy may call an allocator from the user's script, which has its own modules.
    return outside_plugins() if getattr(found, "__module__", "") == "__main__" else nullcontext()


def outside_plugins() -> AbstractContextManager[None]:
    """Return a block within which the modules of the plug-in that is running are put away."""
    return _running_code_of(None)


@contextmanager
def _running_code_of(plugin: LoadedPlugin | None) -> Iterator[None]:
    before = running_plugin()
    try:
        _switch_to(plugin)
        yield
    finally:
        _switch_to(before)


def _switch_to(plugin: LoadedPlugin | None) -> None:
    """Leave this thread's plug-in for another. Threads take turns at plug-ins that share a module's name."""
    if (before := running_plugin()) is plugin:
        return
    with _turns:
        if before:
            _thread.plugin = None
            _running[before] -= 1
            if not _running[before]:
                del _running[before]
                before.leave()
                _turns.notify_all()
        if plugin:
            _turns.wait_for(
                lambda: not any(plugin.names & other.names for other in _running.keys() - {plugin})
            )
            if plugin not in _running:
                plugin.enter()
            _running[plugin] += 1
            _thread.plugin = plugin
