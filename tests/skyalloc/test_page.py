"""A run's page, in a real browser. One test holds all that needs the browser, so that it starts only once."""

import math
import os
import shutil
from functools import cache
from html import escape

import numpy as np
import pytest

import skyalloc
from skyalloc.page import document
from skyalloc.page.content import page_content, to_json
from skyalloc.viewer.run.story import headline

NAME = "</script><img src=x onerror=alert(1)>"
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@cache
def play(**options):
    scenario = skyalloc.load_scenario("pincer").model_copy(update={"name": NAME})
    return scenario, list(skyalloc.simulate(scenario, "greedy", policy="instant", seed=1, **options))


def record(path, **options):
    scenario, frames = play(**options)
    with skyalloc.Recorder(path, scenario, seed=1) as recorder:
        for frame in frames:
            recorder.write(frame)
    return frames


def fading(pair):
    return math.exp(-pair.distance_km / pair.missile_range_km)


@pytest.fixture
def tab():
    named = os.environ.get("SKYALLOC_BROWSER")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        (pytest.fail if named else pytest.skip)(f"no {names[0]}: install it, or set SKYALLOC_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield browser.new_page(viewport={"width": 360, "height": 700})
        browser.close()


def factors_by_hand(frame, one, row, other, column):
    east, north = other.position_km[column] - one.position_km[row]
    off = abs((math.degrees(math.atan2(east, north)) - one.heading_deg[row] + 180) % 360 - 180)
    near = np.interp(math.hypot(east, north), [one.missile_range_km[row], one.radar_range_km[row]], [1, 0])
    ahead = math.exp(-frame.threat.lambda1 * math.radians(off) ** frame.threat.lambda2)
    fast = np.clip(1.5 - other.speed_mps[column] / one.speed_mps[row], 0.1, 1)
    threat = frame.threat.w1 * near * ahead + frame.threat.w2 * fast
    own = math.exp(-math.hypot(east, north) / one.missile_range_km[row])
    return near, ahead, fast, own if frame.threats else threat


READ = """() => {
  const all = (query, read) => [...document.querySelectorAll(query)].map(read);
  const place = (each) => ((m) => [m.e, -m.f])(each.transform.baseVal[0].matrix);
  return {
    headline: all('#headline', each => each.textContent)[0],
    places: all('.fighter, .missile', place),
    alive: all('.fighter', each => !each.matches('.down')),
    events: all('#events li:not([hidden])', each => each.textContent).reverse(),
    lines: all('.assignment', each => [...each.points].map(point => [point.x, -point.y])),
    factors: all('#factors td', each => Number(each.textContent)),
  };
}"""


def check_tick(tab, frames, tick):
    frame = frames[tick]
    blue, red = int(np.flatnonzero(frame.blue.alive)[-1]), int(np.flatnonzero(frame.red.alive)[0])
    tab.fill("#slider", str(tick))
    tab.select_option("#blue", index=blue)
    tab.select_option("#red", index=red)
    shown, events = tab.evaluate(READ), [str(event) for each in frames[: tick + 1] for event in each.events]
    assert shown["headline"] == headline(frame, fired=bool(events))
    assert [text.split(" ", 1)[1] for text in shown["events"]] == events
    assert shown["alive"] == [*frame.blue.alive, *frame.red.alive]
    missiles = [each.position_km for each in frame.missiles]
    km, pixels = (
        np.array([*missiles, *frame.blue.position_km, *frame.red.position_km]),
        np.array(shown["places"]),
    )
    np.testing.assert_allclose(
        (pixels - pixels[0]) * np.ptp(km[:, 0]) / np.ptp(pixels[:, 0]), km - km[0], atol=0.1
    )
    ids = frame.blue.ids + frame.red.ids
    place, alive = (dict(zip(ids, each, strict=True)) for each in (pixels[len(missiles) :], shown["alive"]))
    aimed = {
        each[:2] for each in frame.intents if not each.reserve and alive[each.shooter] and alive[each.target]
    }
    lines = [
        [place[name] for name in pair] for pair in sorted(aimed, key=lambda pair: [*map(ids.index, pair)])
    ]
    np.testing.assert_allclose(shown["lines"], lines, atol=0.01)
    sides = (frame.blue, blue), (frame.red, red)
    wanted = [factors_by_hand(frame, *sides[0], *sides[1]), factors_by_hand(frame, *sides[1], *sides[0])]
    np.testing.assert_allclose(shown["factors"], np.transpose(wanted).ravel(), atol=0.00501)


def test_a_browser_shows_what_was_recorded(tab, tmp_path):
    requests, errors, opened = [], [], []
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("pageerror", lambda error: errors.append(error))
    for name, options in {"kong": {}, "own": {"threat_model": fading}}.items():
        frames, out = record(tmp_path / f"{name}.rec", **options), tmp_path / f"{name}.html"
        skyalloc.export(tmp_path / f"{name}.rec", out)
        opened.append(out.as_uri())
        tab.goto(opened[-1])
        ticks = [each.tick for each in frames if each.events and each.blue.survivors and each.red.survivors]
        for tick in (1, ticks[len(ticks) // 2], ticks[-1]):
            check_tick(tab, frames, tick)
        assert ("did not make it" in tab.inner_text("#about")) == bool(options)
    assert NAME in tab.inner_text("h1") and not tab.locator("img").count()
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360

    with skyalloc.open_recording(tmp_path / "own.rec") as recording:
        assert escape(out.read_text(encoding="utf-8")) in recording._repr_html_()
        tab.goto("about:blank")
        tab.set_content(recording._repr_html_())
    framed = tab.frame_locator("iframe")
    framed.locator("#speed").select_option("100")
    framed.locator("#slider").press("End")
    assert framed.locator("#headline").inner_text().startswith("It is over")
    framed.locator("#slider").press("Space")
    framed.locator("#play", has_text="Pause").wait_for()
    framed.locator("#events li:not([hidden])").first.wait_for()
    assert (requests, errors) == (opened, [])


def test_a_page_is_thinned_to_its_size_and_keeps_every_event(tmp_path):
    frames = record(tmp_path / "run.rec")
    with skyalloc.open_recording(tmp_path / "run.rec") as recording:
        whole = page_content(recording, document.MOST_BYTES)
        assert (len(whole["moments"]), whole["note"]) == (len(frames), "")
        for most in (len(to_json(whole)) // 2, 7000):
            thin = page_content(recording, most)
            assert len(to_json(thin)) <= most
            assert len(thin["events"]) == sum(len(frame.events) for frame in frames)
            assert [thin["moments"][end]["time"] for end in (0, -1)] == [0, frames[-1].time_s]
            assert f"{len(thin['moments'])} of {len(frames)} ticks" in thin["note"]
    assert "left out" in thin["note"] and "pairs" not in thin["moments"][0]


def test_a_run_in_test_mode_has_no_page(tmp_path):
    scenario = skyalloc.load_scenario("tiny").model_copy(update={"test_mode": True})
    with skyalloc.Recorder(tmp_path / "run.rec", scenario) as recorder:
        recorder.write(next(iter(skyalloc.simulate("tiny", "greedy", policy="instant"))))
    with pytest.raises(skyalloc.InputError, match="test mode"):
        skyalloc.export(tmp_path / "run.rec", tmp_path / "run.html")
    assert not (tmp_path / "run.html").exists()
    with skyalloc.open_recording(tmp_path / "run.rec") as recording:
        assert "iframe" not in recording._repr_html_()


def test_a_notebook_says_that_a_recording_is_cut_off_or_closed(tmp_path):
    path = tmp_path / "run.rec"
    record(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with skyalloc.open_recording(path) as recording:
        shown = recording._repr_html_()
    assert "is cut off" in shown and tmp_path.name not in shown
    assert "is closed" in recording._repr_html_()


def test_a_page_replaces_only_another_page(tmp_path):
    record(tmp_path / "run.rec")
    out = tmp_path / "index.html"
    out.write_text("<!doctype html>\n<html>My course", encoding="utf-8")
    with pytest.raises(skyalloc.InputError, match="not the page of a run"):
        skyalloc.export(tmp_path / "run.rec", out)
    assert out.read_text(encoding="utf-8").endswith("My course")
    skyalloc.export(tmp_path / "run.rec", out, force=True)
    skyalloc.export(tmp_path / "run.rec", out)
