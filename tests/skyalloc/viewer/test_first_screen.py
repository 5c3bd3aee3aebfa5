"""What Watch tells a newcomer, and what the closing summary says of one run and of many."""

import numpy as np
import pytest

from sim.engine.engagement import Engagement
from sim.engine.frame import IN_RESERVE
from sim.engine.summary import summarise
from sim.outlook import outlook
from sim.policies.protocol import Decision, Hold
from sim.scenario.file import load_scenario, scenario_path
from sim.threat.model import find_threat_model
from skyalloc.cli.run_report import print_summary
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.meanings import MEANINGS
from skyalloc.viewer.ui.wording import rounded_down
from skyalloc.viewer.views.watch import spreads
from userfiles.wording import clock


def test_watch_opens_on_a_sentence_and_keeps_its_figures_a_click_away(user, prose):
    assert "Blue must share 4 missiles among 3 red fighters" in prose(user)
    assert "Its plan aims 4 missiles at 3 targets" in prose(user) and "Score now" not in prose(user)
    user.press("watch.figures")
    assert "Score now" in prose(user) and "lower is better" in prose(user)
    user.go_to(1000)
    kills = sum(event.kind == "hit" for event in user.session.timeline.events)
    assert f"It is over: blue shot down {kills} of 3 red fighters and lost none" in prose(user)


def test_a_figure_explains_itself_to_the_pointer_and_to_the_keyboard(user, prose):
    user.click("watch.figures")
    assert MEANINGS["Score now"] not in prose(user)
    user.point("figure.Score now")
    user.wait(1, 1.0)
    assert MEANINGS["Score now"] in prose(user)
    user.point("title")
    user.tab_to("figure.Gap")
    assert MEANINGS["Gap"] in prose(user) and MEANINGS["Score now"] not in prose(user)


@pytest.mark.parametrize("key", "13567")
def test_no_figure_lacks_a_meaning(user, key):
    user.click("watch.figures")
    user.key(key)
    user.wait(3)
    tips = {name: control.tip for name, control in user.controls.items() if name.startswith("figure.")}
    assert tips and all(tips.values()), tips


def test_a_reserve_is_drawn_at_its_fighter_and_a_held_shot_as_a_line(launch, written):
    def keeping(situation, rng):
        return Decision(hold=[Hold("B1", "R3", IN_RESERVE), Hold("B2", "R2", "a better shot")])

    user = launch(policy=keeping)
    gold = theme.mix(theme.GOLD, 0.6)
    assert user.sees(gold, tuple(np.add(user.place("B2"), user.place("R2")) / 2))
    assert not user.sees(gold, tuple(np.average([user.place("B1"), user.place("R3")], 0, (3, 1))))
    marks = [user.sees(theme.MUTED, tuple(np.add(user.place(name), (0, 18))), 5) for name in ("B1", "B2")]
    assert marks[0] > 10 and not marks[1]
    assert {"◆ 1 held", "□ 3 in reserve"} <= written(user)


def test_lookahead_marks_its_spare_missiles_as_reserves():
    engagement = Engagement(load_scenario(scenario_path("default")))
    frame = [next(engagement) for _ in range(2)][-1]
    meant = [intent for intent in frame.intents if not intent.reserve]
    assert len(meant) == len(frame.allocation.assignment) < len(frame.intents)


def test_the_summarys_bound_is_taken_before_any_shot(launch, skirmish, prose):
    scenario = skirmish.model_copy(update={"blue": skirmish.blue.model_copy(update={"missile_range_km": 99})})
    user = launch(scenario)
    user.go_to(1000)
    before, after = (rounded_down(outlook(user.session.timeline[tick], scenario).bound) for tick in (0, 1))
    assert before != after and f"no policy could expect under {before}." in prose(user)


def test_red_is_destroyed_when_its_last_fighter_falls(launch, skirmish, prose, capsys):
    slow = {"missiles": 1, "missile_range_km": 99, "missile_speed_mps": 1500, "allocator": "greedy"}
    red = skirmish.red.model_copy(update={"fighters": skirmish.red.fighters[1:2], **slow})
    user = launch(skirmish.model_copy(update={"red": red}))
    user.go_to(1000)
    fell = next(frame.time_s for frame in user.session.timeline if not frame.red.survivors)
    assert fell < user.session.frame.time_s and f"Red is destroyed at {clock(fell)}." in prose(user)
    print_summary(user.session.scenario, user.run.summary(), events=False)
    assert f"Red is destroyed after {fell:g} s, and the run ends at" in capsys.readouterr().out


def test_the_timeline_marks_no_hit_that_is_still_to_come(user):
    user.go_to(1000)
    first = next(event.tick for event in user.session.timeline.events if event.kind == "hit")
    above = user.controls["timeline"].rect.copy()
    above.height = above.height // 2 - 8
    user.go_to(first - 1)
    assert not user.sees(theme.BLUE, above)
    user.go_to(first)
    assert user.sees(theme.BLUE, above)


def test_the_other_maps_fit_after_a_visit_to_the_editor(user):
    user.key("7")
    user.click("B1")
    user.key("2")
    user.wait()
    camera = user.camera
    assert all(camera.rect.collidepoint(at) for at in camera.to_screen(user.view.scene().position_km))


def test_the_summary_plays_both_policies_under_the_runs_threat_model(launch, skirmish, prose, monkeypatch):
    def even(pair):
        return 0.4

    monkeypatch.setattr(spreads, "SEEDS", 4)
    user = launch(threat_model=find_threat_model(even))
    user.go_to(1000)
    user.click("summary.compare")
    user.until(lambda: user.view.spreads.found.done)

    def scores(model):
        return [
            tuple(summarise(Engagement(skirmish, None, seed, name, None, model)).score for name in names)
            for seed in range(4)
        ]

    names = "instant", "lookahead"
    assert list(user.view.spreads.found.scores) == scores(even) != scores(None)
    assert f"lookahead mean {np.mean(scores(even), axis=0)[1]:.2f}" in prose(user)


def test_a_difference_within_the_noise_names_no_winner():
    assert "may be luck" in spreads.verdict(["a", "b"], np.array([(0, 2), (1, 0)] * 5))
    assert "b is better by 1.50" in spreads.verdict(["a", "b"], np.array([(2, 0), (1, 0)] * 5))
