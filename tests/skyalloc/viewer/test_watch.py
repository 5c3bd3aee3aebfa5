import numpy as np
import pygame
import pytest

from allocation.allocator import ALLOCATORS, Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.recording import open_recording
from sim.recording.frames import to_record
from skyalloc.viewer.dialogs.help import HelpDialog
from skyalloc.viewer.ui import theme


def play_out(user):
    user.session.speed = 50
    user.key("space")
    user.until(lambda: user.session.at_end)


def test_each_side_is_drawn_where_it_is_in_its_own_colour_and_shape(user):
    assert user.sees(theme.BLUE, "B1") > 40 > user.sees(theme.RED, "B1")
    assert user.sees(theme.RED, "R2") > 40 > user.sees(theme.BLUE, "R2")
    assert user.place("B1")[0] < user.place("B2")[0], "east is to the right"
    assert user.place("R2")[1] < user.place("B2")[1], "north is up"
    assert abs(user.sees(theme.BLUE, "B1") - user.sees(theme.RED, "R2")) > 3


def test_a_line_joins_each_planned_pair(user):
    shooter, target = user.session.frame.allocation.problem.pairs(user.session.frame.allocation.plan)[0]
    middle = pygame.Rect((np.add(user.place(shooter), user.place(target)) / 2).tolist(), (0, 0)).inflate(
        10, 10
    )
    with_plan = user.pixels(middle)[..., 2].max()
    user.click("layer.plan")
    assert with_plan > user.pixels(middle)[..., 2].max() + 30


@pytest.mark.parametrize("layer", ["labels", "trails", "rings", "radar", "field"])
def test_a_layer_changes_the_map_and_changes_it_back(user, layer):
    user.go_to(4 if layer == "rings" else 20)
    area = user.camera.rect.inflate(0, -90)
    before = user.pixels(area)
    user.click(f"layer.{layer}")
    assert (user.pixels(area) != before).any(axis=2).sum() > 60
    user.click(f"layer.{layer}")
    assert (user.pixels(area) == before).all()


def test_the_threat_field_is_brighter_ahead_of_red_than_behind(user):
    user.key("-")
    user.key("d")
    ahead, behind = (user.window.surface.get_at(user.place(user.ground(-3, y))).r for y in (43, 88))
    assert ahead > behind + 30


def test_time_passes_at_the_chosen_speed_and_stops_on_a_whole_tick(user):
    user.choose("speed", "2×")
    user.click("play")
    user.wait(1)
    user.wait(25, 0.1)
    assert user.session.position == pytest.approx(5.0)
    user.key("]")
    user.wait(3, 0.1)
    assert user.session.position == pytest.approx(6.5)
    user.key("space")
    user.wait(3, 0.1)
    assert user.session.position == 6
    user.click("on")
    user.key("right")
    user.key("left")
    user.wait(2)
    assert user.session.position == 7


def test_the_map_pans_and_zooms_about_the_pointer(user):
    home = user.place("B1")
    user.drag((300, 300), (320, 280), (340, 270))
    assert user.place("B1") == (home[0] + 40, home[1] - 30)
    spread = user.place("B2")[0] - user.place("B1")[0]
    user.point("B1")
    user.post(pygame.MOUSEWHEEL, x=0, y=1)
    user.wait()
    assert user.place("B1") == pytest.approx((home[0] + 40, home[1] - 30), abs=1)
    assert user.place("B2")[0] - user.place("B1")[0] == pytest.approx(1.25 * spread, abs=2)
    assert user.sees(theme.BLUE, "B2") > 40
    user.click("zoom.f")
    assert user.place("B1") == home


def test_one_seed_gives_the_same_run_in_the_window_and_headless(launch, skirmish):
    user = launch(allocator="adcqga", seed=3)
    play_out(user)
    headless = list(Engagement(skirmish, Allocator("adcqga"), 3))
    assert user.run.summary() == summarise(headless)
    assert user.run.summary().missiles_fired > 0
    assert list(map(to_record, user.session.timeline)) == list(map(to_record, headless))


def test_the_end_brings_a_summary_that_offers_the_next_seed(user):
    play_out(user)
    user.wait()
    user.click("summary.seed")
    assert (user.session.seed, user.session.tick, user.session.playing) == (1, 0, True)
    assert "summary.seed" not in user.controls


def test_the_timeline_marks_hits_and_rewinds(user):
    play_out(user)
    timeline = user.session.timeline
    hit = next(event for event in timeline.events if event.kind == "hit")
    bar = user.controls["timeline"].rect.inflate(-12, -12)
    x = bar.left + bar.width * hit.tick / (len(timeline) - 1)
    assert user.sees(theme.BLUE, (x, bar.centery - 11), reach=4) > 15
    user.click((x - bar.width / (len(timeline) - 1), bar.centery))
    assert user.session.tick == hit.tick - 1
    assert user.sees(theme.RED, hit.target) > 40
    user.key("right")
    assert user.sees(theme.RED, hit.target) == 0
    user.click("event.0")
    assert user.session.tick == timeline.events[timeline.events_until(hit.tick) - 1].tick


def test_a_change_after_rewinding_rewrites_the_future_and_the_recording(user, skirmish, tmp_path):
    user.run.record(tmp_path / "run.skyrec")
    play_out(user)
    user.go_to(4)
    user.choose("allocator", "exact")
    assert len(user.session.timeline) == 5
    play_out(user)
    user.window.close()
    engagement, expected = Engagement(skirmish), []
    for frame in engagement:
        expected.append(to_record(frame))
        if frame.tick == 4:
            engagement.allocator = Allocator("exact")
    assert list(map(to_record, user.session.timeline)) == expected
    with open_recording(tmp_path / "run.skyrec") as recording:
        assert list(map(to_record, recording)) == expected


def test_a_change_while_playing_takes_hold_without_losing_frames(user):
    user.key("space")
    user.wait(6, 0.1)
    reached = len(user.session.timeline)
    user.choose("allocator", "exact")
    assert len(user.session.timeline) >= reached
    user.until(lambda: user.session.frame.allocator == "exact")
    assert user.session.tick <= reached + 1


def test_a_tip_shows_under_a_resting_pointer_until_a_click(user, written):
    tip = user.controls["tab.watch"].tip
    user.point("tab.watch")
    user.wait(1, 1.0)
    assert tip in written(user)
    user.click("tab.watch")
    user.wait(1, 1.0)
    assert tip not in written(user)


def test_every_allocator_is_on_the_menu(user):
    user.click("allocator")
    assert [key[7:] for key in user.controls if key.startswith("option.")] == [*ALLOCATORS, "Load your own…"]


def test_help_takes_all_input_until_it_is_closed(user):
    before = user.pixels()
    user.click("header.?")
    assert isinstance(user.dialog, HelpDialog)
    assert user.sees(theme.BLUE) > 300
    user.key("space")
    assert not user.session.playing
    user.key("escape")
    assert (user.pixels() == before)[:, 48:].all()


def test_the_ui_scale_enlarges_the_controls_and_they_still_work(launch):
    user = launch(size=(1600, 1000))
    user.choose("header.Aa", "100%")
    small = user.sees(theme.ACCENT, user.controls["play"].rect)
    user.choose("header.Aa", "150%")
    assert user.sees(theme.ACCENT, user.controls["play"].rect) == pytest.approx(2.25 * small, rel=0.1)
    user.click("play")
    assert user.session.playing
    user.key("ctrl =")
    assert user.window.ui.rect.size == (1024, 640), "the scale gives way before the layout does"


@pytest.mark.parametrize("size", [(1400, 700), (800, 500)])
def test_the_layout_follows_the_window(user, size):
    user.resize(size)
    user.wait()
    assert size[0] - 60 < user.place("speed")[0] < size[0]
    assert user.sees(theme.ACCENT, user.controls["play"].rect) > 40
