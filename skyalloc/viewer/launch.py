"""The ways into the window. Importing this does not import pygame."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from importlib import metadata
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from allocation.allocator import Allocator
from sim.engine.summary import Summary
from sim.recording import Recording
from sim.scenario.model import Scenario
from sim.threat.model import ThreatChoice, ThreatModel
from skyalloc.course.practice.lessons import opening_view
from skyalloc.viewer.jobs import computations
from skyalloc.viewer.jobs.preparation import Preparation, rehearse_beside_rollouts
from skyalloc.viewer.jobs.worker import Computation, ProcessWorker, Worker
from skyalloc.viewer.routes import EDITOR, HOME

if TYPE_CHECKING:
    from skyalloc.viewer.window import Window


def check_pygame() -> None:
    """Refuse to go on if the original pygame has been installed over pygame-ce, or under it."""
    try:
        metadata.version("pygame")
    except metadata.PackageNotFoundError:
        return
    pip = f'"{sys.executable}" -m pip' if " " in sys.executable else f"{sys.executable} -m pip"
    raise OSError(
        "pygame is installed beside pygame-ce, and the two overwrite each other's files. "
        f"To mend it, run: {pip} uninstall -y pygame pygame-ce, and then: {pip} install pygame-ce"
    )


def display_available() -> bool:
    """Tell whether a window can be opened. A video driver that the user names counts, even an unseen one."""
    chosen = os.environ.get("SDL_VIDEODRIVER")
    has_desktop = sys.platform in ("win32", "darwin") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))
    )
    if not chosen and not has_desktop:
        return False
    check_pygame()
    from skyalloc.viewer.screen import usable_driver

    return usable_driver(unseen=bool(chosen))


def unseen() -> bool:
    """Tell whether the window opens where nobody can see it, so that it plays the run through by itself."""
    from skyalloc.viewer.screen import UNSEEN_DRIVERS

    return os.environ.get("SDL_VIDEODRIVER") in UNSEEN_DRIVERS


def play(
    scenario: Scenario,
    *,
    allocator: Allocator | None = None,
    seed: int = 0,
    record: str | Path | None = None,
    path: Path | None = None,
    policy: str | None = None,
    red_policy: str | None = None,
    threat_model: ThreatChoice = None,
) -> Summary:
    """Run a scenario in the window until that is closed. ``path`` is the scenario's file.

    ``threat_model`` is loaded only by workers, so it must be a name, or a function that they can import.
    """

    def prepare(window: "Window") -> None:
        window.opening.load(scenario, path, allocator, seed, policy, red_policy, _unloaded(threat_model))
        if record is not None:
            window.run.record(Path(record))

    if opening_view(scenario, path) != HOME:
        return _open(prepare)
    policies = policy or scenario.blue.policy, red_policy or scenario.red.policy
    with early_workers() as make_worker:
        return _open(prepare, make_worker=make_worker, lookahead="lookahead" in policies)


@contextmanager
def early_workers() -> Iterator[Callable[[], Worker]]:
    """Yield a maker of workers whose first, which simulates, loads while this process imports pygame."""
    with closing(ProcessWorker()) as simulating:
        Computation(simulating).start(computations.once, computations.load_engine)
        yield partial(next, chain((simulating,), iter(ProcessWorker, None)))


def save_screenshot(
    scenario: Scenario,
    *,
    allocator: Allocator | None = None,
    seed: int = 0,
    at: float,
    path: Path,
    policy: str | None = None,
    red_policy: str | None = None,
    threat_model: ThreatChoice = None,
) -> Summary:
    """Save the whole window as a PNG, ``at`` seconds into the run. This needs no display."""
    chosen = allocator, seed, policy, red_policy, _unloaded(threat_model)
    return _open(lambda window: window.opening.load(scenario, None, *chosen), path, at)


def replay(recording: Recording, *, screenshot: Path | None = None, at: float = 0.0) -> Summary:
    """Show a recording in the window, or save a screenshot of it."""
    return _open(lambda window: window.opening.replay(recording), screenshot, at)


def edit(scenario: Scenario | None = None, path: Path | None = None) -> None:
    """Open the editor on a scenario, or on a new one."""

    def prepare(window: "Window") -> None:
        window.navigation.current = EDITOR
        window.opening.start_new(path) if scenario is None else window.opening.load(scenario, path)

    _open(prepare, close_unseen=False)


def _unloaded(choice: ThreatChoice) -> ThreatModel | None:
    return choice if choice is None or isinstance(choice, ThreatModel) else ThreatModel(choice)


def _open(
    prepare: Callable[["Window"], object],
    screenshot: Path | None = None,
    at: float = 0.0,
    *,
    close_unseen: bool = True,
    make_worker: Callable[[], Worker] = ProcessWorker,
    lookahead: bool = False,
) -> Summary:
    check_pygame()
    if screenshot:
        from skyalloc.viewer.display import save_window

        return save_window(prepare, at, screenshot)
    with closing(Preparation(lookahead_first=lookahead)) as preparation:
        from skyalloc.viewer.display import run_window

        def load(window: "Window") -> None:
            if lookahead:
                Computation[None](window.jobs.simulating).start(rehearse_beside_rollouts)
            prepare(window)
            window.jobs.preparation = preparation

        return run_window(load, make_worker, close_unseen=close_unseen)
