"""Find, load and save scenario files."""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from sim.scenario.model import Scenario
from userfiles.atomic import write_text
from userfiles.documents.model import build_model, load_model, parse_model
from userfiles.errors import Fault, InputError, suggestion
from userfiles.tables.data_files import TABLE_ENDINGS

MAX_FILE_BYTES = 4 * 2**20
MAX_FILE_VALUES = 200_000

_LEADING_KEYS = ("version", "id", "x_km", "y_km")


def bundled_scenarios() -> dict[str, Path]:
    """Return the file of each bundled scenario, by name."""
    folder = Path(__file__).parents[2] / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def scenario_path(source: str | Path) -> Path:
    """Return the file that a path or a bundled name stands for. A file of that name comes first.

    Args:
        source: A path or a bundled name.

    Raises:
        InputError: There is no such file or bundled scenario.
    """
    path, bundled = Path(source), bundled_scenarios()
    name = str(source).lower().removesuffix(".yaml")
    if name in bundled and not path.is_file():
        # With an ending it is a path, and a missing file must not quietly become another scenario.
        if not path.suffix:
            return bundled[name]
    elif path.exists():
        return path
    raise InputError(Fault(f"no such file or bundled scenario{suggestion(name, bundled)}", str(source)))


def load_scenario(source: str | Path) -> Scenario:
    """Return the scenario in a file. No code is run.

    Args:
        source: The path of a YAML or JSON file, or a bundled name.

    Raises:
        InputError: The file is missing or faulty. The error lists every fault with its line.
    """
    path = scenario_path(source)
    if path.suffix.lower() in TABLE_ENDINGS:
        raise InputError(Fault("a table has no positions, and this needs a scenario", str(source)))
    return load_model(path, Scenario, limit=MAX_FILE_BYTES, max_values=MAX_FILE_VALUES)


def parse_scenario(text: str, file: str | None = None) -> Scenario:
    """Read a scenario from YAML or JSON text."""
    return parse_model(text, Scenario, file, max_values=MAX_FILE_VALUES)


def dump_scenario(scenario: Scenario, path: str | Path | None = None) -> str:
    """Return text that loads back equal, without the defaults: YAML, or JSON if ``path`` ends so."""
    # Validated again, because model_copy can make a scenario that no file may hold.
    checked = build_model(scenario.model_dump(exclude_defaults=True, warnings=False), Scenario)
    data = {"version": checked.version} | checked.model_dump(exclude_defaults=True)
    if Path(path or "").suffix.lower() == ".json":
        return json.dumps(data, ensure_ascii=False, indent=2) + "\n"
    return yaml.dump(data, Dumper=_Dumper, allow_unicode=True, width=100_000)


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    """Write a scenario to a file that loads back equal. A failed write leaves an earlier file whole.

    Args:
        scenario: The scenario to save.
        path: The file, which is replaced if it exists. It is JSON if it ends in ``.json``, and else YAML.

    Raises:
        OSError: The file cannot be written.
    """
    write_text(path, dump_scenario(scenario, path))


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def mapping(self, data: dict[str, Any]) -> yaml.Node:
        keys = [key for key in _LEADING_KEYS if key in data] + [k for k in data if k not in _LEADING_KEYS]
        one_line = not {"fighters", "version"} & data.keys()
        return self.represent_mapping("tag:yaml.org,2002:map", [(key, data[key]) for key in keys], one_line)

    def sequence(self, data: tuple[Any, ...]) -> yaml.Node:
        one_line = not any(isinstance(item, dict) for item in data)
        return self.represent_sequence("tag:yaml.org,2002:seq", data, one_line)

    def number(self, data: float) -> yaml.Node:
        whole = data.is_integer() and abs(data) < 1e15
        return self.represent_int(int(data)) if whole else self.represent_float(data)

    def text(self, data: str) -> yaml.Node:
        # YAML takes U+2028 and U+2029 for line breaks, which only double quotes carry unchanged.
        style = '"' if re.search("[\u2028\u2029]", data) else "|" if "\n" in data else None
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Dumper.add_representer(dict, _Dumper.mapping)
_Dumper.add_representer(tuple, _Dumper.sequence)
_Dumper.add_representer(float, _Dumper.number)
_Dumper.add_representer(str, _Dumper.text)
