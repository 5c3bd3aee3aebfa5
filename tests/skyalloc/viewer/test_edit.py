import errno
from pathlib import Path

import numpy as np
import pygame
import pytest

from sim.scenario.file import bundled_scenarios, load_scenario
from skyalloc.viewer.run.draft import has_annotations
from skyalloc.viewer.ui import theme


@pytest.fixture
def editor(launch, skirmish_file):
    user = launch(skirmish_file)
    user.click("tab.edit")
    return user


def blue(user):
    return user.run.draft.scenario.blue.fighters


def test_a_drag_moves_a_fighter_replans_on_the_way_and_undoes_in_one_step(editor, skirmish):
    before, home = editor.view.comparison.plan.objective, editor.ground(-20, 0)
    editor.drag("B1", editor.ground(-30, 10), release=False)
    assert editor.view.comparison.plan.objective != before
    editor.point(editor.ground(-45, 25))
    assert (blue(editor)[0].x_km, blue(editor)[0].y_km) == pytest.approx((-45, 25), abs=0.3)
    assert editor.sees(theme.BLUE, editor.ground(-45, 25)) > 40 > editor.sees(theme.BLUE, home)
    editor.key("ctrl z")
    assert editor.run.draft.scenario == skirmish and not editor.run.draft.unsaved
    editor.key("ctrl y")
    assert blue(editor)[0].x_km == pytest.approx(-45, abs=0.3)


def test_fighters_are_added_turned_set_and_deleted(editor):
    editor.click("tool.Add blue")
    editor.click(editor.ground(0, 20))
    assert [fighter.id for fighter in blue(editor)] == ["B1", "B2", "B3"]
    x, y = editor.place("B3")
    editor.drag((x, y - 42), (x + 60, y))
    editor.fill("field.speed_mps", "4.2e2")
    editor.choose("field.behaviour", "straight")
    assert (blue(editor)[2].heading_deg, blue(editor)[2].speed_mps, blue(editor)[2].behaviour) == (
        90,
        420,
        "straight",
    )
    editor.click("field.speed_mps")
    editor.key("backspace")
    editor.key("return")
    assert len(blue(editor)) == 3 and blue(editor)[2].speed_mps is None
    editor.key("delete")
    editor.click("B1", pygame.BUTTON_RIGHT)
    editor.click("B2", pygame.BUTTON_RIGHT)
    assert [fighter.id for fighter in blue(editor)] == ["B2"]
    assert "at least one fighter" in editor.dialogs.toast


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [("id", "R1", "duplicate"), ("speed_mps", "fast", "number"), ("radar_range_km", "5", "missile range")],
)
def test_a_bad_value_is_refused_with_its_cause(editor, skirmish, field, text, cause):
    editor.click("B1")
    editor.fill(f"field.{field}", text)
    assert cause in editor.dialogs.toast
    assert editor.run.draft.scenario == skirmish


def test_typing_is_no_shortcut_and_a_click_elsewhere_commits_to_the_right_fighter(editor):
    editor.click("B1")
    editor.click("field.missiles")
    editor.key("3")
    editor.post(pygame.TEXTINPUT, text="3")
    editor.click("B2")
    assert (editor.navigation.current, [fighter.missiles for fighter in blue(editor)]) == ("edit", [3, None])


def test_routes_and_zones_are_drawn_saved_and_flown(editor, skirmish_file):
    editor.click("tool.Route")
    for stop in ("B1", editor.ground(-45, 5), editor.ground(-45, 30)):
        editor.click(stop)
    editor.click("tool.Zone")
    for corner in ((25, 20), (45, 20), (45, 40), (25, 20)):
        editor.click(editor.ground(*corner))
    editor.drag(editor.ground(45, 40), editor.ground(40, 45))
    editor.click("page.Scenario")
    editor.fill("field.w1", "0.6")
    drawn = editor.run.draft.scenario
    assert np.allclose(blue(editor)[0].waypoints_km, [(-45, 5), (-45, 30)], atol=0.3)
    assert np.allclose(drawn.zones[0].points_km, [(25, 20), (45, 20), (40, 45)], atol=0.3)
    assert (drawn.threat.w1, drawn.threat.w2) == (0.6, 0.4)
    assert editor.sees(theme.mix(theme.MUTED, 0.14), editor.ground(38, 24), reach=3) > 20
    editor.key("ctrl s")
    assert load_scenario(skirmish_file) == drawn and not editor.run.draft.unsaved
    editor.click("play.draft")
    editor.go_to(10)
    assert editor.session.frame.blue.heading_deg[0] == pytest.approx(300, abs=5)


def test_an_outline_that_crosses_itself_is_refused(editor):
    editor.click("tool.Zone")
    for corner in ((0, 20), (20, 40), (20, 20), (0, 40)):
        editor.click(editor.ground(*corner))
    editor.key("return")
    assert "crosses itself" in editor.dialogs.toast and not editor.run.draft.scenario.zones


def test_the_lesson_text_takes_several_lines(editor):
    editor.click("edit.lesson")
    editor.click("lesson")
    editor.type("One <b>")
    editor.post(pygame.TEXTINPUT, text="two")
    editor.click("dialog.Keep")
    assert editor.run.draft.scenario.lesson == "One <b>\ntwo"


def test_unsaved_work_is_not_lost_by_closing_or_by_opening_another_file(editor, skirmish_file):
    editor.fill("field.name", "Mine")
    editor.post(pygame.QUIT)
    editor.wait()
    editor.click("dialog.Cancel")
    editor.drop(bundled_scenarios()["pincer"])
    editor.key("escape")
    assert not editor.window.closed and editor.run.draft.scenario.name == "Mine"
    editor.key("ctrl q")
    editor.click("dialog.Save")
    assert editor.window.closed and load_scenario(skirmish_file).name == "Mine"


def test_comments_are_not_lost_without_a_warning(editor, skirmish_file):
    original = "# Week 3\n" + skirmish_file.read_text(encoding="utf-8")
    skirmish_file.write_text(original, encoding="utf-8")
    editor.fill("field.name", "Mine")
    editor.click("save")
    assert "comments" in editor.dialog.title
    editor.click("dialog.Save as…")
    editor.key("return")
    assert "comments" in editor.dialog.text
    editor.click("dialog.Cancel")
    editor.type("копия")
    assert skirmish_file.read_text(encoding="utf-8") == original
    assert load_scenario(skirmish_file.with_name("копия.yaml")).name == "Mine"


@pytest.mark.parametrize(
    ("text", "annotated"),
    [
        ("a: 1 # why", True),
        ("a: &x 1", True),
        ("x-note: hi", True),
        ("a: | # why\n  text\n", True),
        ("a: |\n  text\n# why\nb: 1", True),
        ("a: '# no'\nb: B#1\nc: |\n  # no\n", False),
    ],
)
def test_comments_are_told_from_text(tmp_path, text, annotated):
    (tmp_path / "a.yaml").write_text(text, encoding="utf-8")
    assert has_annotations(tmp_path / "a.yaml") == annotated


def test_a_bundled_scenario_is_never_written_over(launch, tmp_path):
    user = launch("pincer", "greedy")
    user.key("ctrl s")
    assert user.dialog.path == tmp_path / "pincer.yaml"


def test_a_full_disk_loses_neither_the_file_nor_the_work(editor, skirmish_file, skirmish, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    editor.fill("field.name", "Mine")
    editor.key("ctrl q")
    monkeypatch.setattr(Path, "write_text", full)
    editor.click("dialog.Save")
    assert "skirmish.yaml: No space left on device" in editor.dialog.text
    assert not editor.window.closed and editor.run.draft.unsaved
    assert load_scenario(skirmish_file) == skirmish


def test_escape_and_closing_never_drop_typed_lesson_text(editor):
    editor.click("edit.lesson")
    editor.post(pygame.TEXTINPUT, text="Why?")
    editor.key("tab")
    editor.post(pygame.TEXTINPUT, text="So.")
    editor.key("escape")
    assert editor.dialog.title == "Keep the text?"
    editor.key("escape")
    editor.resize((1100, 700))
    editor.post(pygame.QUIT)
    editor.wait()
    assert (editor.run.draft.scenario.lesson, editor.run.draft.scenario.answer) == ("Why?", "So.")
    assert editor.dialog.title == "Save your changes?"


def test_save_asks_before_it_replaces_a_file_that_is_no_longer_a_scenario(editor, skirmish_file):
    skirmish_file.write_text("marks: [7, 9]", encoding="utf-8")
    editor.fill("field.name", "Mine")
    editor.key("ctrl s")
    assert "does not hold a scenario" in editor.dialog.text
    editor.key("return")
    assert skirmish_file.read_text(encoding="utf-8") == "marks: [7, 9]"


def test_any_edit_that_leaves_a_fighter_where_it_may_not_fly_is_warned_of(editor):
    def outline(tool, *corners):
        editor.click(f"tool.{tool}")
        for corner in corners:
            editor.click(editor.ground(*corner))
        editor.key("return")

    outline("Zone", (-10, 20), (10, 20), (0, 45))
    assert not editor.dialogs.toast
    editor.drag("B1", editor.ground(0, 30))
    assert editor.dialogs.toast.startswith("B1 starts in a no-fly zone")
    assert editor.view.scene().notes["B1"].strip() == "in a no-fly zone"
    editor.key("ctrl z")
    assert not editor.dialogs.toast and "B1" not in editor.view.scene().notes
    outline("Arena", (-30, -4), (30, -4), (52, 73), (-30, 73))
    assert editor.dialogs.toast.startswith("R1 starts outside the arena")
