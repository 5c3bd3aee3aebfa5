"""Draw the window's pictures for the README and the manual. It needs no display.

python docs/images/make.py
"""

import os
import tempfile
from contextlib import closing
from pathlib import Path

from PIL import Image

from sim.scenario.file import load_scenario, scenario_path
from skyalloc.course.practice.progress import FOLDER_VARIABLE
from skyalloc.viewer.export.clip import picture_of
from skyalloc.viewer.export.gif import palette, write_gif
from skyalloc.viewer.jobs.worker import Worker
from skyalloc.viewer.routes import StepThrough
from skyalloc.viewer.screen import Screen, video
from skyalloc.viewer.window import Window

HERE = Path(__file__).parent
RATE = 10


def film(window, seconds):
    for _ in range(round(seconds * RATE)):
        window.frame((), 1 / RATE)
        yield picture_of(window.surface)


def go_to(window, view, tick):
    window.navigation.show(view)
    window.run.session.seek(tick)
    window.frame((), 0)
    while window.run.session.waiting:
        window.frame((), 0)


def tour(window):
    window.opening.load(load_scenario("default"), None)
    window.run.session.speed = 20
    go_to(window, "watch", 4)
    window.run.session.play()
    yield from film(window, 5)
    go_to(window, "explain", 0)
    for target in ("R4", "R3", "R1"):
        window.view.chosen = {"blue": "B2", "red": target}
        yield from film(window, 1.0)
    window.navigation.show("search")
    yield from film(window, 3)
    window.navigation.show("search", StepThrough())
    window.frame((), 0)
    for number in range(6):
        window.view.stepper.go_to(number)
        yield from film(window, 1.2)
    window.navigation.show("tradeoff")
    window.frame((), 0)
    for cap in (4, 7, 10):
        window.run.session.change("salvo", cap)
        yield from film(window, 1.0)


def still(window, name, seconds=0.3):
    *_, picture = film(window, seconds)
    colours = Image.new("P", (1, 1))
    colours.putpalette(palette().tobytes())
    picture.quantize(palette=colours, dither=Image.Dither.NONE).save(HERE / f"{name}.png", optimize=True)


def stills(window):
    window.opening.load(load_scenario("default"), None)
    go_to(window, "explain", 0)
    window.view.chosen = {"blue": "B2", "red": "R3"}
    still(window, "explain")
    window.navigation.show("search")
    still(window, "search", 6)
    window.navigation.show("search", StepThrough())
    window.frame((), 0)
    window.view.stepper.go_to(0, generation=1)
    still(window, "stepping")
    window.navigation.show("race")
    while not window.view.done:
        window.frame((), 1)
    still(window, "race")

    go_to(window, "command", 0)
    window.view.take_command()
    window.frame((), 0)
    for shooter, target in ("11", "12", "23", "25", "36", "37", "49"):
        window.view.holding = shooter == "4"
        window.view.pick(f"B{shooter}", f"R{target}")
    go_to(window, "command", 16)
    still(window, "command")

    lesson = scenario_path("lesson-5-greedy-fails")
    window.opening.load(load_scenario(lesson), lesson)
    go_to(window, "practice", 0)
    for pair in window.run.session.problem().pairs(window.run.session.frame.allocation.plan):
        window.view.pick(*pair)
    window.view.keys()["h"]()
    still(window, "practice")


def main():
    # The pictures must neither show nor change the progress of whoever makes them.
    with tempfile.TemporaryDirectory() as folder, video("dummy"):
        os.environ[FOLDER_VARIABLE] = folder
        with closing(Window(Screen((1120, 700)), Worker)) as window:
            for _ in write_gif(tour(window), HERE / "demo.gif", RATE):
                pass
            stills(window)


if __name__ == "__main__":
    main()
