"""``skyalloc replay``: play a recording in the window."""

from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli.options import Json
from skyalloc.cli.output import note, print_json
from userfiles.errors import InputError


def command(
    recording: Annotated[Path, typer.Argument(help="A file made by 'run --record'.")],
    headless: Annotated[bool, typer.Option("--headless", help="Open no window; only sum it up.")] = False,
    screenshot: Annotated[Path | None, typer.Option(metavar="PNG", help="Save the window, and exit.")] = None,
    at: Annotated[float | None, typer.Option(metavar="SECONDS", help="The time of the screenshot.")] = None,
    json: Json = False,
) -> None:
    """Play a recording, without running the engagement again."""
    from sim.recording import open_recording
    from sim.summary import summarise
    from skyalloc.viewer import launch

    if at is not None and screenshot is None:
        raise InputError("--at needs --screenshot")
    with open_recording(recording) as frames:
        if frames.warning:
            note(f"warning: {frames.warning}")
        if screenshot is not None or (not headless and launch.display_available()):
            launch.replay(frames, screenshot=screenshot, at=at)
        elif not headless:
            note("There is no display, so here is the summary. 'skyalloc export' makes a clip without one.")
        summary = summarise(frames)
    if json:
        print_json(summary.report())
    else:
        print(
            f"{summary.ending} at {summary.time_s:g} s: {summary.blue_alive} blue and "
            f"{summary.red_alive} red are left, after {summary.missiles_fired} missiles."
        )
