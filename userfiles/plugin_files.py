"""Find a plug-in's source file, and the files beside it that it imports, without running any of them."""

import ast
import hashlib
import importlib.util
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

OUR_PACKAGES = ("skyalloc", "sim", "allocation", "solvers", "userfiles", "scenarios", "assets")


class PluginFiles(NamedTuple):
    """``sources`` maps paths within ``folder``, written with /, to content. ``entry`` is the plug-in's."""

    folder: str
    entry: str
    sources: dict[str, bytes]

    @property
    def path(self) -> str:
        """Where the plug-in's own file was found."""
        return str(Path(self.folder, self.entry))

    def sha256(self) -> str:
        """Return the hash of the plug-in's file, followed by each other file's path and content."""
        others = (path.encode() + text for path, text in sorted(self.sources.items()) if path != self.entry)
        return hashlib.sha256(b"\0".join((self.sources[self.entry], *others))).hexdigest()

    def on_disk(self) -> bool:
        """Tell whether this computer has the files, just as they were found."""
        try:
            return all(Path(self.folder, path).read_bytes() == text for path, text in self.sources.items())
        except OSError:
            return False

    def locate(self, module: str) -> str | None:
        """Return the path of a module's file, or of its folder if it is a package with no ``__init__.py``."""
        stem = module.replace(".", "/")
        for path in (f"{stem}/__init__.py", f"{stem}.py"):
            if path in self.sources or Path(self.folder, path).is_file():
                return path
        inside = any(path.startswith(f"{stem}/") for path in self.sources)
        return stem if inside or Path(self.folder, stem).is_dir() else None

    def provides(self, module: str) -> bool:
        """Tell whether ``import module`` in the plug-in means a file in its folder.

        Such a file comes before an installed package, but not before the standard library or Skyalloc.
        """
        top = module.partition(".")[0]
        path = None if top in sys.stdlib_module_names or top == "skyalloc" else self.locate(top)
        if path is None:
            return False
        # A plug-in named after a library means the library, and a bare folder may hold only data.
        if path == self.entry or not path.endswith(".py"):
            return origin_of(top) is None or is_importable(top, self.folder)
        if top in OUR_PACKAGES:  # a user's solvers.py is theirs, and solvers/ in a checkout is ours
            return self.locate(module) is not None and self.locate("skyalloc.api") is None
        return True


_found: dict[tuple[Path, str], PluginFiles] = {}


def find_files(name: str) -> PluginFiles | None:
    """Return the files of ``file.py:name``, or of ``module:name`` in the current folder. Otherwise None."""
    source = name.rpartition(":")[0]
    if source.endswith(".py"):
        file = Path(source).expanduser().resolve()
        folder, entry = file.parent, file.name
    else:
        folder = Path.cwd()
        entry = _module_file(source, folder)
    if not entry:
        return None
    # An engagement loads its plug-in at every tick, so files that have not changed are not parsed again.
    if (known := _found.get((folder, entry))) and known.on_disk():
        return known
    files = PluginFiles(str(folder), entry, {entry: (folder / entry).read_bytes()})
    _add_imported(files, entry)
    if not source.endswith(".py"):
        _add_module(files, source)
    _found[folder, entry] = files
    return files


def is_importable(module: str, folder: str) -> bool:
    """Tell whether Python's own ``import`` takes this module from ``folder``, as it does beside a script."""
    top = module.partition(".")[0]
    origin = origin_of(top)
    return bool(origin) and Path(str(origin)).resolve() in (
        Path(folder, f"{top}.py"),
        Path(folder, top, "__init__.py"),
        Path(folder, top),
    )


def origin_of(top: str) -> str | None:
    """Return where Python's own ``import`` finds a top-level module."""
    with suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(top)
        if spec:
            return spec.origin or next(iter(spec.submodule_search_locations or ()), None)
    return None


def _module_file(module: str, folder: Path) -> str:
    """Return the path of a module in ``folder``. A package there gives way to an installed one."""
    parts = module.split(".")
    if not all(part.isidentifier() for part in parts):
        return ""
    path = PluginFiles(str(folder), "", {}).locate(module) or ""
    if (
        "/" in path
        and origin_of(parts[0])
        and (parts[0] in OUR_PACKAGES or not is_importable(module, str(folder)))
    ):
        return ""
    return path if path.endswith(".py") else ""


def _add_module(files: PluginFiles, module: str) -> None:
    """Add a module and the packages that hold it, with all that they import."""
    parts = module.split(".")
    for count in range(1, len(parts) + 1):
        path = files.locate(".".join(parts[:count]))
        if path and path.endswith(".py") and path not in files.sources:
            files.sources[path] = Path(files.folder, path).read_bytes()
            _add_imported(files, path)


def _add_imported(files: PluginFiles, path: str) -> None:
    for module in _imported(files, path):
        _add_module(files, module)


def _imported(files: PluginFiles, path: str) -> Iterator[str]:
    """Yield the names in a file's ``import`` statements that may be modules in the folder."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(files.sources[path])
    except (SyntaxError, ValueError, RecursionError):  # importing the file will say what is wrong
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if files.provides(alias.name))
        elif isinstance(node, ast.ImportFrom) and (node.level or files.provides(node.module or "")):
            package = path.split("/")[: -node.level] if node.level else []
            for alias in node.names:
                yield ".".join(filter(None, (*package, node.module, alias.name)))
