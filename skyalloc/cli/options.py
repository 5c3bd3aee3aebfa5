"""Options that several commands share."""

import math
from pathlib import Path
from typing import Annotated

import typer

from userfiles.errors import Fault, InputError
from userfiles.overwrite import PNG, refuse_other_kind

ScenarioFile = Annotated[str, typer.Argument(help="A scenario file, or a name from 'skyalloc list'.")]
Bound = Annotated[bool, typer.Option(help="Work out a lower bound and the gap to it.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Force = Annotated[bool, typer.Option("--force", help="Replace an output file that holds something else.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
AllocatorName = Annotated[
    str | None,
    typer.Option(
        "--allocator", help="A name from 'skyalloc list', or your own as file.py:name or module:name."
    ),
]
ThreatModelName = Annotated[
    str | None,
    typer.Option(
        "--threat-model",
        metavar="FILE.py:NAME",
        help="Your own threat model, in place of Kong's, for a scenario.",
    ),
]
AllocatorPreset = Annotated[
    str | None,
    typer.Option(help="'tuned' (the default), 'search' for the search alone, or 'paper' for it as printed."),
]
Preset = Annotated[
    str | None, typer.Option(help="'tuned' (the default), or 'paper' for the method as printed.")
]
Evaluations = Annotated[int | None, typer.Option(min=1, help="The budget, in evaluations of the objective.")]
TimeLimit = Annotated[float | None, typer.Option(help="Stop the search after this many seconds.")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one parameter. May be repeated."),
]
Generate = Annotated[
    list[str] | None,
    typer.Option(metavar="5v16[:line][:20]", help="Add generated scenarios: size, formation and count."),
]
Matrices = Annotated[
    list[str] | None,
    typer.Option(metavar="20x40[:FAMILY][:20]", help="Add generated matrices: size, family and count."),
]
BatchFolder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The folder to write or resume. Default: one under results/."),
]
Jobs = Annotated[int | None, typer.Option(min=1, max=1024, help="Local workers. Default: one a core.")]
Screenshot = Annotated[
    Path | None, typer.Option(metavar="PNG", help="Save a picture of the window, without opening one.")
]
At = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="The simulated time of the picture. Default 0.")
]


def screenshot_time(screenshot: Path | None, at: float | None, *, force: bool = False) -> float:
    """Check ``--screenshot`` and ``--at`` together, and return the time."""
    if screenshot is not None and screenshot.suffix.lower() != ".png":
        raise InputError(Fault("a screenshot's name must end in .png", str(screenshot)))
    if at is not None and not (screenshot and 0 <= at < math.inf):
        raise InputError("--at needs --screenshot, and a time of 0 seconds or more")
    if screenshot is not None:
        refuse_other_kind(screenshot, PNG, force=force)
    return at or 0.0


def parse_settings(pairs: list[str] | None) -> dict[str, object]:
    """Split each ``KEY=VALUE``. The parameter classes convert the text."""
    settings: dict[str, object] = {}
    for pair in pairs or ():
        key, separator, value = pair.partition("=")
        if not separator or not key.strip():
            raise InputError(f"--set needs KEY=VALUE, not '{pair}'")
        settings[key.strip().lower().replace("-", "_")] = value.strip()
    return settings
