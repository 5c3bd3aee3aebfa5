"""``skyalloc edit``: build or change a scenario in the window."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    file: Annotated[
        str | None, typer.Argument(help="A scenario file, a bundled name, or a new file ending in .yaml.")
    ] = None,
) -> None:
    """Build or change a scenario on the map."""
    from sim.scenario.file import load_scenario, scenario_path
    from skyalloc.viewer import launch

    path, scenario = None if file is None else Path(file), None
    if path is not None and (path.exists() or path.suffix.lower() not in (".yaml", ".yml")):
        path = scenario_path(path)
        scenario = load_scenario(path)
    if not launch.display_available():
        raise OSError("the editor needs a display; a scenario is YAML, so any text editor can change it too")
    launch.edit(scenario, path)
