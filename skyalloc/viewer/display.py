"""Run the window's loop on the main thread."""

import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import pygame

from sim.engine.summary import Summary
from skyalloc.viewer.export.clip import picture_of
from skyalloc.viewer.jobs.worker import Worker
from skyalloc.viewer.routes import HOME
from skyalloc.viewer.screen import DEFAULT_SIZE, UNSEEN_DRIVERS, Screen, video
from skyalloc.viewer.window import Window
from userfiles.atomic import replacing

FRAME_RATE = 60
_RESTING_RATE = 20
_KEY_REPEAT = (400, 50)
_LONGEST_STEP_SECONDS = 0.1


def run_window(
    prepare: Callable[[Window], object], make_worker: Callable[[], Worker], *, close_unseen: bool = True
) -> Summary:
    """Show what ``prepare`` loads until the window is closed, and sum up its run.

    With a driver that nobody can see or close, the run is played at full speed and the window closes itself.
    """
    with video():
        unseen = pygame.display.get_driver() in UNSEEN_DRIVERS
        window = Window(Screen(DEFAULT_SIZE if unseen else None), make_worker)
        try:
            prepare(window)
            if unseen and close_unseen:
                _play_through(window, window.run.session.scenario.ticks)
            else:
                window.welcome()
                _loop(window)
        finally:
            window.close()
        return window.run.summary()


def save_window(prepare: Callable[[Window], object], at: float, path: Path) -> Summary:
    """Save the whole window as it is ``at`` seconds into the run, or at its end if that is sooner."""
    with video("dummy"):
        window = Window(Screen(DEFAULT_SIZE), Worker)
        try:
            prepare(window)
            scenario = window.run.session.scenario
            _play_through(window, int(min(round(at / scenario.tick_s, 6), scenario.ticks)))
            window.frame((), 0.0)
            with replacing(path) as scratch:
                picture_of(window.surface).save(scratch, "PNG")
        finally:
            window.close()
        return window.run.summary()


def _play_through(window: Window, tick: int) -> None:
    """Run to a tick with no user present. An error is raised, since nobody could answer a dialog."""
    session, window.dialogs.user_present = window.run.session, False
    if not session.still:
        window.navigation.current = HOME
    session.seek(tick)
    while session.waiting and not window.closed:
        present(window, 0.0)
        time.sleep(0.005)


def _loop(window: Window) -> None:
    clock, caption = pygame.Clock(), ""
    while not window.closed:
        rate = _RESTING_RATE if window.resting else FRAME_RATE
        present(window, min(clock.tick(rate) / 1000, _LONGEST_STEP_SECONDS))
        if caption != (caption := f"Skyalloc: {window.run.draft.scenario.name}"):
            window.screen.native.title = caption


def present(window: Window, seconds: float) -> None:
    """Take the waiting events, and put one frame on the screen."""
    events = pygame.event.get()
    # Only the last of a row of moves matters, and each may cost an edit of the scenario.
    kept = [a for a, b in pairwise(events) if not a.type == b.type == pygame.MOUSEMOTION] + events[-1:]
    if pygame.key.get_repeat() != _KEY_REPEAT:  # a text field turns this off when it is left
        pygame.key.set_repeat(*_KEY_REPEAT)
    window.frame(kept, seconds)
    window.screen.native.flip()
