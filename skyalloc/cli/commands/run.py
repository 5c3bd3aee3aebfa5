"""``skyalloc run``: play a scenario, in a window or headless."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from sim.engine.engagement import Engagement
from sim.engine.frame import Frame
from sim.engine.summary import summarise
from sim.recording import Recorder
from sim.scenario.file import load_scenario, scenario_path
from sim.scenario.model import Scenario
from sim.threat.model import find_threat_model
from skyalloc.api import check_policies, choose_allocator
from skyalloc.cli import options
from skyalloc.cli.output import chatter_to_stderr, note, print_json
from skyalloc.cli.progress import ProgressLine, progress_line
from skyalloc.cli.run_report import print_summary
from skyalloc.course.practice.lessons import opening_view
from solvers.libraries.global_generators import seed_globals
from userfiles.errors import InputError
from userfiles.overwrite import RECORDING, refuse_other_kind


def command(
    file: options.ScenarioFile = "default",
    headless: Annotated[bool, typer.Option("--headless", help="Run to the end with no window.")] = False,
    allocator: options.AllocatorName = None,
    policy: Annotated[
        str | None,
        typer.Option(
            help="What chooses blue's targets and moments of launch: instant, lookahead or file.py:name."
        ),
    ] = None,
    red_policy: Annotated[str | None, typer.Option(help="The same for red.")] = None,
    preset: options.AllocatorPreset = None,
    seed: options.Seed = 0,
    evaluations: options.Evaluations = None,
    settings: options.Set = None,
    record: Annotated[Path | None, typer.Option(metavar="PATH", help="Save a recording.")] = None,
    screenshot: options.Screenshot = None,
    at: options.At = None,
    force: options.Force = False,
    as_json: options.Json = False,
    threat_model: options.ThreatModelName = None,
) -> None:
    """Play a scenario: each side's policy decides on every tick what to launch."""
    scenario, path = load_scenario(file), scenario_path(file)
    _check_outputs(path, record, screenshot, force)
    at = options.screenshot_time(screenshot, at, force=force)
    changes = options.parse_settings(settings)
    with chatter_to_stderr():
        chosen = choose_allocator(scenario, allocator, preset, evaluations, None, changes)
        check_policies(policy, red_policy)
        play: dict[str, Any] = {"allocator": chosen, "seed": seed, "policy": policy, "red_policy": red_policy}
        play["threat_model"] = threat_model  # a window leaves loading it to its workers
        summary, practised = None, False
        if screenshot or not headless:
            from skyalloc.viewer import launch

            if screenshot:
                launch.save_screenshot(scenario, **play, at=at, path=screenshot)
            elif launch.display_available():
                summary = launch.play(scenario, **play, record=record, path=path)
                practised = opening_view(scenario, path) == "practice" and not launch.unseen()
            else:
                note("No display was found, so this runs headless.")
    windowed = summary is not None
    if summary is not None and not summary.ticks:  # closed before any frame had named the policies
        summary = replace(
            summary, policy=policy or scenario.blue.policy, red_policy=red_policy or scenario.red.policy
        )
    if summary is None:
        with progress_line("Starting") as line, chatter_to_stderr(), ExitStack() as stack:
            if threat_model:
                find_threat_model(threat_model)  # whatever its import draws comes before the seeding
            seed_globals(seed)  # as a batch does, so that a run of one can be played again here
            frames = _shown_on(line, Engagement(scenario, **play), scenario)
            if record is not None:
                frames = stack.enter_context(Recorder(record, scenario, seed)).tee(frames)
            summary = summarise(frames)
    if as_json:
        print_json(summary.report())
    elif practised:
        _print_standing(scenario)
    else:
        print_summary(scenario, summary, events=not windowed)


def _print_standing(scenario: Scenario) -> None:
    """Print the plan and the mark kept for a lesson, in place of a run that was not the student's."""
    from skyalloc.course.practice.progress import Progress

    progress = Progress()
    shots = ", ".join(f"{shooter} at {target}" for shooter, target in progress.plan(scenario))
    print(scenario.name)
    print(f"Your plan is kept for next time: {shots}." if shots else "No plan is kept yet.")
    if (best := progress.mark(scenario)) is not None:
        print(f"Your best mark is {best}%.")


def _check_outputs(scenario: Path, record: Path | None, screenshot: Path | None, force: bool) -> None:
    for output in (record, screenshot):
        if output is not None and output.exists() and output.samefile(scenario):
            raise InputError(f"{output}: writing here would replace the scenario itself; choose another path")
    if record is None:
        return
    refuse_other_kind(record, RECORDING, force=force)
    final = record.resolve()
    if final.is_file():  # the frames then go to this name until the run is whole
        refuse_other_kind(final.with_name(f"{final.stem}.partial{final.suffix}"), RECORDING, force=force)
    if screenshot is not None and screenshot.resolve() == final:
        raise InputError(f"{record}: --record and --screenshot need different paths")


def _shown_on(line: ProgressLine, frames: Iterator[Frame], scenario: Scenario) -> Iterator[Frame]:
    for frame in frames:
        alive = f"{frame.blue.survivors} blue, {frame.red.survivors} red"
        line.update(f"At {frame.time_s:g} of at most {scenario.duration_s:g} s: {alive}, score {frame.score}")
        yield frame
