"""Film the window for the README and the manual. It needs no display.

python docs/images/make.py
"""

from pathlib import Path

from PIL import Image

from sim.scenario_file import load_scenario, scenario_path
from skyalloc.viewer.display import video
from skyalloc.viewer.export.clip import picture_of
from skyalloc.viewer.export.gif import palette, write_gif
from skyalloc.viewer.playback.worker import Worker
from skyalloc.viewer.screen import Screen
from skyalloc.viewer.window import Window

HERE = Path(__file__).parent
RATE = 10


def film(window, seconds):
    for _ in range(round(seconds * RATE)):
        window.frame((), 1 / RATE)
        yield picture_of(window.surface)


def go_to(window, view, tick):
    window.show(view)
    window.state.session.seek(tick)
    while window.state.session.waiting:
        window.frame((), 0)


def tour(window):
    state = window.state
    state.load(load_scenario("default"), None)
    state.session.speed = 10
    go_to(window, "Watch", 12)
    state.session.play()
    yield from film(window, 5)
    go_to(window, "Explain", 0)
    for target in ("R4", "R3", "R1"):
        window.view.chosen = {"blue": "B2", "red": target}
        yield from film(window, 1.1)
    window.show("Race")
    yield from film(window, 4.5)
    window.show("Trade-off")
    for cap in (4, 7, 10):
        state.session.change("salvo", cap)
        yield from film(window, 1.0)


def still(window, name):
    *_, picture = film(window, 0.3)
    colours = Image.new("P", (1, 1))
    colours.putpalette(palette().tobytes())
    picture.quantize(palette=colours, dither=Image.Dither.NONE).save(HERE / f"{name}.png", optimize=True)


def main():
    with video("dummy"):
        window = Window(Screen((1024, 640)), Worker)
        for _ in write_gif(tour(window), HERE / "demo.gif", RATE):
            pass
        window.state.load(load_scenario("default"), None)
        go_to(window, "Explain", 0)
        window.view.chosen = {"blue": "B2", "red": "R3"}
        still(window, "explain")
        lesson = scenario_path("lesson-5-greedy-fails")
        window.state.load(load_scenario(lesson), lesson)
        go_to(window, "Practise", 0)
        window.view.attempt.adopt(window.state.session.frame.allocation.plan)
        window.view.keys()["h"]()
        still(window, "practise")


if __name__ == "__main__":
    main()
