"""Find and load study files. This runs no plug-in: only running the study does."""

import math
import re
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar

from sim.scenario.file import bundled_scenarios
from skyalloc.batch.read.study_model import NUMBER_KEYS, PLUGIN_KEYS, Study, TableKeys
from solvers.problems import PROBLEMS
from solvers.problems.fda import FDA
from userfiles.documents.causes import Location, locate
from userfiles.documents.model import entries, parse_model
from userfiles.documents.yaml_tree import parse_tree
from userfiles.errors import Fault, InputError, suggestion
from userfiles.text import read_text

__all__ = ["Study", "bundled_studies", "is_study", "load_study"]

MAX_FILE_BYTES = 2**20

Keys = TypeVar("Keys", bound=TableKeys)

_STUDY_KEY = re.compile(
    r"(?:^|[{,])\s*[\"']?(?:instances|generate|matrices|allocators|policies|threat_models)[\"']? *:",
    re.I | re.M,
)
_SCENARIO_KEY = re.compile(r"(?:^|[{,])\s*[\"']?fighters[\"']? *:", re.I | re.M)
_MAX_PEEK_BYTES = 4 * MAX_FILE_BYTES


def bundled_studies() -> dict[str, Path]:
    """Return the file of each bundled study, by name."""
    folder = Path(str(resources.files("skyalloc.batch"))) / "studies"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def bundled_names() -> list[str]:
    """Return the names that stand for an instance without a file."""
    return [*bundled_scenarios(), *PROBLEMS, *FDA]


def is_study(source: str | Path) -> bool:
    """Tell a study, even a faulty one, from a scenario or a matrix."""
    path = _study_path(source)
    if path.suffix.lower() in (".csv", ".tsv") or not path.is_file():
        return False
    try:
        text = read_text(path, limit=_MAX_PEEK_BYTES)
    except InputError:
        return False
    lines = "\n".join(line.strip() for line in text.splitlines() if line.strip())
    return bool(_STUDY_KEY.search(lines)) and not _SCENARIO_KEY.search(lines)


def load_study(source: str | Path) -> Study:
    """Read a study from a file, or by its bundled name. Its paths come back joined to the file's folder."""
    path = _study_path(source)
    text, file = read_text(path, limit=MAX_FILE_BYTES), str(path)
    tree, _ = parse_tree(text, file)
    missing = [Fault(cause, file, *locate(tree, at)) for at, cause in _missing_files(tree, path.parent)]
    try:
        study = parse_model(text, Study, file).with_origin(file, tree)
    except InputError as error:
        if error.faults[0].key == "version":  # another version may name its files in another way
            raise
        raise InputError(*sorted((*error.faults, *missing), key=lambda fault: fault.line or 0)) from None
    if faults := missing + oversize_faults(study):
        raise InputError(*faults)
    plugins = {
        key: tuple(
            each.model_copy(update={"name": _beside_plugin(each.name, path.parent)})
            for each in getattr(study, key)
        )
        for key in PLUGIN_KEYS
    }
    instances = tuple(
        _with_files_beside(entry, path.parent).model_copy(update={"file": _beside(entry.file, path.parent)})
        for entry in study.instances
    )
    changes = {"name": study.name or path.stem, "instances": instances, **plugins}
    return study.model_copy(update={**changes, "table": _with_files_beside(study.table, path.parent)})


def oversize_faults(study: Study) -> list[Fault]:
    """Check a study's size before anything is read, generated or expanded."""
    instances = max(1, len(study.threat_models)) * (
        len(study.instances)
        + sum(family.count for family in study.generate)
        + sum(family.count for family in study.matrices)
    )
    contenders = sum(
        (1 if entry.preset else len(study.presets))
        * math.prod(map(len, (study.sweep | entry.sweep).values()))
        for entry in study.allocators
    )
    unnamed = len(study.presets) * math.prod(map(len, study.sweep.values()))
    return study.size_faults(instances, (contenders or unnamed) * max(1, len(study.policies)))


def plugin_file(name: str) -> Path | None:
    """Return the file that a plug-in's name refers to, if it refers to one."""
    source = name.rpartition(":")[0]
    return Path(source) if source.endswith(".py") else None


def _study_path(source: str | Path) -> Path:
    return (
        Path(source) if Path(source).is_file() else bundled_studies().get(str(source).lower(), Path(source))
    )


def _joined(name: str, folder: Path) -> Path:
    # A study written on Windows has to find its files elsewhere too.
    return folder / Path(name.replace("\\", "/")).expanduser()


def _beside(name: str, folder: Path) -> str:
    path = _joined(name, folder)
    names = bundled_names()
    if name.lower() in names and not path.is_file():
        return name
    # pathlib drops the "./" that tells a folder from the bundled instance of the same name.
    return f"./{path}" if str(path).lower() in names else str(path)


def _with_files_beside(keys: Keys, folder: Path) -> Keys:
    """Join ``values`` and its like to the folder where they name files there, not labels or numbers."""
    given = {key: getattr(keys, key) for key in NUMBER_KEYS}
    files = {key: str(_joined(text, folder)) for key, text in given.items() if text and _exists(text, folder)}
    return keys.model_copy(update=files)


def _beside_plugin(name: str, folder: Path) -> str:
    file = plugin_file(name)
    return name if file is None else f"{_joined(str(file), folder)}:{name.rpartition(':')[2]}"


def _missing_files(tree: Any, folder: Path) -> Iterator[tuple[Location, str]]:
    """Look at the tree, not the model, so that a missing file is reported along with the other faults."""
    names = bundled_names()
    for at, name in _listed(tree, "instances"):
        if name.lower() not in names and not _exists(name, folder):
            yield (
                at,
                f"no such file, folder or bundled name: {name[:200]!r}{suggestion(name.lower()[:40], names)}",
            )
    for at, name in (named for key in PLUGIN_KEYS for named in _listed(tree, key)):
        if (file := plugin_file(name)) and not _exists(str(file), folder):
            yield at, f"no such file: {str(file)[:200]!r}"


def _exists(name: str, folder: Path) -> bool:
    try:
        return _joined(name, folder).exists()
    except (OSError, RuntimeError):  # a name too long for the system, or an unknown ~user
        return False


def _listed(tree: Any, key: str) -> Iterator[tuple[Location, str]]:
    value = entries(tree).get(key)
    for index, item in enumerate(value if isinstance(value, list) else [value]):
        name = entries(item).get("file" if key == "instances" else "name") if isinstance(item, dict) else item
        if isinstance(name, str) and name.strip():
            yield (key, index), name.strip()
