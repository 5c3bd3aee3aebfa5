"""Print a pin for the oldest version that pyproject.toml allows of each library, for ``make test-floors``."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
optional = (each for extra in ("cluster", "qubo", "rl", "tune") for each in extras[extra])
for requirement in (*project["dependencies"], *optional):
    if floor := re.match(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", requirement):
        print(f"{floor[1]}=={floor[2]}")
