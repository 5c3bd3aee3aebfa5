"""Write a study as a file that ``skyalloc batch`` runs from any folder."""

import os
from pathlib import Path
from typing import Any

import yaml

from skyalloc.batch.read.study import bundled_names, plugin_file
from skyalloc.batch.read.study_model import NUMBER_KEYS, PLUGIN_KEYS, Study
from userfiles.atomic import write_text
from userfiles.documents.model import number


def write_study(study: Study, path: Path) -> Path | None:
    """Write the file and return its path, unless the study holds Python objects, which it could not name."""
    data: dict[str, Any] = {"version": study.version} | study.model_dump(mode="json", exclude_defaults=True)
    tables = [data.get("table", {}), *data.get("instances", ())]
    plugins = [entry for key in PLUGIN_KEYS for entry in data.get(key, ())]
    if any(str(value) in study.objects for entry in (*tables, *plugins) for value in entry.values()):
        return None
    for table in tables:
        for key in table.keys() & {"file", *NUMBER_KEYS}:
            if os.path.isfile(table[key]) and table[key].lower() not in bundled_names():  # noqa: PTH113
                table[key] = _seen_from(path.parent, Path(table[key]))
    for entry in plugins:
        if file := plugin_file(entry["name"]):
            entry["name"] = f"{_seen_from(path.parent, file)}:{entry['name'].rpartition(':')[2]}"
        if "set" in entry:
            entry["set"] = {key: _unquoted(text) for key, text in entry["set"].items()}
    write_text(
        path, yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
    )
    return path


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _unquoted(text: str | None) -> Any:
    value = None if text is None else number(text)
    return text if value is None else int(value) if value.is_integer() else value
