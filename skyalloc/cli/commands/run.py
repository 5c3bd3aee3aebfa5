"""``skyalloc run``: play a scenario, in a window or headless."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from allocation.allocator import Allocator
from sim.engagement import Engagement
from sim.frame import Frame
from sim.recording import Recorder
from sim.scenario import Scenario
from sim.scenario_file import load_scenario, scenario_path
from sim.summary import Summary, summarise
from skyalloc.api import choose_allocator
from skyalloc.cli import options
from skyalloc.cli.output import chatter_to_stderr, note, print_json
from userfiles.errors import InputError
from userfiles.overwrite import RECORDING, refuse_other_kind


def command(
    file: options.ScenarioFile = "default",
    headless: Annotated[bool, typer.Option("--headless", help="Run to the end with no window.")] = False,
    allocator: options.AllocatorName = None,
    preset: options.Preset = None,
    seed: options.Seed = 0,
    evaluations: options.Evaluations = None,
    settings: options.Set = None,
    record: Annotated[Path | None, typer.Option(metavar="PATH", help="Save a recording.")] = None,
    screenshot: options.Screenshot = None,
    at: options.At = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Play a scenario: blue replans every tick, and fires when in range."""
    from skyalloc.viewer import launch

    scenario, path = load_scenario(file), scenario_path(file)
    for output in (record, screenshot):
        if output is not None and output.exists() and output.samefile(path):
            raise InputError(f"{output}: writing here would replace the scenario itself; choose another path")
    at = options.screenshot_time(screenshot, at, force=force)
    if record is not None:
        refuse_other_kind(record, RECORDING, force=force)
        if record.is_file():  # the frames then go to this name until the run is whole
            final = record.resolve()
            refuse_other_kind(final.with_name(f"{final.stem}.partial{final.suffix}"), RECORDING, force=force)
        if screenshot is not None and screenshot.resolve() == record.resolve():
            raise InputError(f"{record}: --record and --screenshot need different paths")
    with chatter_to_stderr():
        chosen = choose_allocator(
            scenario, allocator, preset, evaluations, None, options.parse_settings(settings)
        )
        if screenshot:
            launch.save_screenshot(scenario, allocator=chosen, seed=seed, at=at, path=screenshot)
        windowed = not (headless or screenshot)
        if windowed and not launch.display_available():
            note("No display was found, so this runs headless.")
            windowed = False
        if windowed:
            summary = launch.play(scenario, allocator=chosen, seed=seed, record=record, path=path)
        else:
            summary = _run_headless(scenario, chosen, seed, record)
    if as_json:
        print_json(summary.report())
    else:
        _print_summary(scenario, summary, events=not windowed)


def _run_headless(scenario: Scenario, allocator: Allocator, seed: int, record: Path | None) -> Summary:
    frames: Iterable[Frame] = Engagement(scenario, allocator, seed)
    with ExitStack() as stack:
        if record is not None:
            frames = stack.enter_context(Recorder(record, scenario, seed)).tee(frames)
        return summarise(frames)


def _print_summary(scenario: Scenario, summary: Summary, *, events: bool) -> None:
    for event in summary.events if events else ():
        print(f"{event.time_s:7g} s  {event}")
    print(f"{scenario.name}: {summary.ending} after {summary.time_s:g} s ({summary.ticks} ticks).")
    for name, side in scenario.sides.items():
        alive = summary.blue_alive if name == "blue" else summary.red_alive
        fired, hits = summary.count("launch", name), summary.count("hit", name)
        print(f"{name.capitalize():5} {alive} of {len(side.fighters)} alive, {fired} fired, {hits} hit")
    if summary.infeasible_plans:
        print(f"Blue's plan broke a limit on {summary.infeasible_plans} ticks. Launches kept every limit.")
