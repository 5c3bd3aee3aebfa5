"""The window's frame rate while solvers run, its answer during first-run compilation, and its memory.

python benchmarks/window.py [--only first-run|memory|small|large|whole] [--policy instant]

It uses the screen if there is one. Without one, SDL's dummy driver draws everything but shows nothing.
"""

import argparse
import os
import tempfile
import time
from contextlib import closing, contextmanager

import numpy as np
import psutil
from tables import met, row, table

from allocation.allocator import Allocator
from sim.scenario.generate import generate_scenario
from skyalloc.viewer.display import present
from skyalloc.viewer.jobs.preparation import Preparation
from skyalloc.viewer.jobs.worker import ProcessWorker
from skyalloc.viewer.launch import display_available, early_workers
from skyalloc.viewer.screen import Screen, video
from skyalloc.viewer.window import Window

import pygame  # isort: skip (after the viewer, which silences its greeting)

SIZES = ((1280, 720), (1920, 1080))


@contextmanager
def opened(scenario, allocator=None, policy=None, make_worker=ProcessWorker):
    window = Window(Screen(SIZES[0]), make_worker)
    try:
        window.opening.load(scenario, None, allocator, policy=policy)
        yield window
    finally:
        window.close()


def frame_times(window, going_on, rest=0.0):
    """Draw for as long as ``going_on``, and return the seconds that each frame took."""
    times = [0.0]
    while going_on():
        began = time.perf_counter()
        present(window, times[-1])
        times.append(time.perf_counter() - began)
        if window.dialogs.top is not None:
            raise RuntimeError(window.dialogs.top)
        time.sleep(rest)
    return np.array(times[1:])


def workers_seconds():
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children())


def frame_rates(blue, red, target, seconds, policy):
    """Time each view at full speed. Every pass starts a new run, so that the solvers have work."""
    with opened(generate_scenario(blue, red), policy=policy) as window:
        frame_times(window, lambda: window.optima.comparison()[1] is None, rest=0.05)
        for size in SIZES:
            window.screen.native.size = size
            for view in ("watch", "explain", "tradeoff", "race"):
                window.navigation.restart(0)
                window.navigation.show(view)
                if view == "tradeoff":
                    frame_times(window, lambda: window.view.fronts is None, rest=0.05)
                    window.run.session.play()
                frame_times(window, lambda: not len(window.run.session.timeline), rest=0.05)
                work, end = workers_seconds(), time.perf_counter() + seconds
                times = frame_times(window, lambda end=end: time.perf_counter() < end)
                rate, slow = 1 / times.mean(), 1000 * np.quantile(times, 0.99)
                cores = (workers_seconds() - work) / seconds
                measured = f"{rate:.0f} a second; 99% under {slow:.0f} ms; solvers used {cores:.2f} cores"
                case = f"{blue} against {red}, {policy}, {window.view.caption}, {size[0]}x{size[1]}"
                row(case, measured, f"{target} a second", met(rate >= target))


def whole_run(policy):
    """Watch 50 against 160 to its end at five times real time, and find the slowest second."""
    with opened(generate_scenario(50, 160), policy=policy) as window:
        window.screen.native.size, session = SIZES[1], window.run.session
        frame_times(window, lambda: len(session.timeline) < 2, rest=0.05)
        session.speed = 5
        times = frame_times(window, lambda: not session.at_end)
    slowest = np.bincount(times.cumsum().astype(int))[:-1].min()
    pace = session.frame.time_s / times.sum()
    measured = f"{1 / times.mean():.0f} a second; {slowest} in the slowest; {pace:.1f} times real time"
    row(f"50 against 160, {policy}, the whole run, 1920x1080", measured, "30 a second", met(slowest >= 30))


def first_run(policy):
    """Start with an empty numba cache, and time the frames until a plan stands beside its optimum."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        with (
            early_workers() as workers,
            closing(Preparation(lookahead_first=policy == "lookahead")) as preparation,
            opened(generate_scenario(5, 16), None, policy, workers) as window,
        ):
            window.jobs.preparation, began = preparation, time.perf_counter()
            times = frame_times(window, lambda: window.optima.comparison()[1] is None, rest=0.01)[1:]
            compiling = time.perf_counter() - began
        del os.environ["NUMBA_CACHE_DIR"]
    measured = f"longest frame {1000 * times.max():.0f} ms, in {compiling:.0f} s of compiling"
    row("First run", measured, "under 100 ms", met(times.max() < 0.1))


def long_run(ticks):
    """Blue never gets within its missile range, so every tick has a whole plan and the run goes on."""
    scenario = generate_scenario(5, 16)
    blue = scenario.blue.model_copy(update={"missile_range_km": 0.0})
    with opened(
        scenario.model_copy(update={"blue": blue, "duration_s": ticks}), Allocator("greedy")
    ) as window:
        session, held = window.run.session, []
        for tick in (ticks // 5, ticks):
            session.seek(tick)
            frame_times(window, lambda: session.waiting, rest=0.005)
            held.append(psutil.Process().memory_info().rss / 2**20)
    measured = f"{held[0]:.0f} MB at tick {ticks // 5:,}, {held[1]:.0f} MB at tick {session.tick:,}"
    level = held[1] < 1.1 * held[0] and session.tick == ticks
    row("Memory of the window", measured, "grows under 10%", met(level))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3.0, help="how long to time each view")
    parser.add_argument("--ticks", type=int, default=5000, help="the length of the long run")
    parser.add_argument("--policy", default="lookahead", help="blue's policy")
    parser.add_argument(
        "--only", choices=("first-run", "memory", "small", "large", "whole"), help="run one part"
    )
    arguments = parser.parse_args()
    with video(None if display_available() else "dummy"):
        print(f"Video driver: {pygame.display.get_driver()}")
        table("Case", "Measured", "Target", "Met")
        parts = {
            "first-run": lambda: first_run(arguments.policy),
            "memory": lambda: long_run(arguments.ticks),
            "small": lambda: frame_rates(5, 16, 60, arguments.seconds, arguments.policy),
            "whole": lambda: whole_run(arguments.policy),
            "large": lambda: frame_rates(50, 160, 30, arguments.seconds, arguments.policy),
        }
        for name, part in parts.items():
            if arguments.only in (None, name):
                part()


if __name__ == "__main__":
    main()
