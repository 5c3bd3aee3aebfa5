"""``skyalloc replay``: play a recording in the window."""

from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli import options
from skyalloc.cli.output import note, print_json
from skyalloc.cli.run_report import print_summary


def command(
    recording: Annotated[Path, typer.Argument(help="A file made by 'run --record'.")],
    headless: Annotated[bool, typer.Option("--headless", help="Open no window; only sum it up.")] = False,
    screenshot: options.Screenshot = None,
    at: options.At = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Play a recording, without running the engagement again."""
    from sim.engine.summary import summarise
    from sim.recording import open_recording
    from skyalloc.viewer import launch

    at = options.screenshot_time(screenshot, at, force=force)
    with open_recording(recording) as frames:
        if frames.warning:
            note(f"warning: {frames.warning}")
        if screenshot is not None or (not headless and launch.display_available()):
            launch.replay(frames, screenshot=screenshot, at=at)
        elif not headless:
            note("There is no display, so here is the summary. 'skyalloc export' makes a clip without one.")
        summary = summarise(frames)
    if as_json:
        print_json(summary.report())
    else:
        print_summary(frames.scenario, summary, events=False)
