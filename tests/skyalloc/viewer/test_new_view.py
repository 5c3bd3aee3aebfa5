"""A new view is one class and one entry in the list of views."""

from dataclasses import dataclass, field
from typing import ClassVar, get_args

from allocation.allocator import Allocator
from sim.scenario.model import ViewName
from skyalloc.viewer import routes
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.view import Need, View
from skyalloc.viewer.view_list import VIEWS


@dataclass(eq=False)
class TallyView(View):
    navigation: Navigation
    visits: list[int] = field(default_factory=list)

    id, caption, key = "tally", "Tally", "9"
    needs = Need.PROBLEM | Need.NO_TEST
    help: ClassVar = {"counting": {"B": "Step through the GA"}}

    def enter(self):
        self.visits.append(self.session.seed)

    def keys(self):
        return {"b": lambda: self.navigation.show("search", routes.StepThrough(Allocator("ga")))}

    def draw_side(self, ui, column):
        ui.text(f"{self.session.problem().missiles} missiles", column.take(20))


def test_a_listed_view_gets_a_tab_a_key_help_and_only_the_parts_that_it_names(launch, written):
    user = launch(views=(*VIEWS, TallyView))
    assert user.controls["tab.tally"].text == "Tally"
    user.key("9")
    assert "4 missiles" in written(user)
    assert vars(user.view).keys() == {"session", "camera", "navigation", "visits"}
    user.key("f1")
    assert {"1 to 9", "TALLY", "Step through the GA"} <= written(user)
    user.key("escape")
    user.key("b")
    assert (user.view.id, user.view.stepping, user.view.chosen.name) == ("search", True, "ga")


def test_a_view_is_made_afresh_for_each_run_but_keeps_its_own_fields(launch):
    user = launch(views=(*VIEWS, TallyView))
    user.click("tab.tally")
    first = user.view
    user.navigation.restart(7)
    user.click("tab.tally")
    assert user.view is not first and user.view.visits == [0, 7]


def test_what_a_view_needs_decides_where_it_opens(launch, skirmish):
    user = launch(skirmish.model_copy(update={"test_mode": True}), views=(*VIEWS, TallyView))
    user.key("9")
    assert (user.view.id, user.dialogs.toast) == ("practice", "Tally is not open in a test.")


def test_captions_decide_nothing(launch, monkeypatch):
    for view in VIEWS:
        monkeypatch.setattr(view, "caption", "Same")
    user = launch("lesson-1-distance")
    shown = []
    for key in ("h", "h", "h", "h", "2", "space", "escape", "7", "space"):
        user.key(key)
        shown.append(user.view.id)
    assert shown[3:] == ["practice", "explain", "fly", "practice", "edit", "watch"]


def test_ids_and_keys_are_unique_and_every_id_that_is_asked_for_is_listed():
    ids, keys = [view.id for view in VIEWS], [view.key for view in VIEWS if view.key]
    assert len(set(ids)) == len(ids) and len(set(keys)) == len(keys)
    asked = {*get_args(ViewName), routes.HOME, routes.EDITOR, routes.FOR_ORDERS, routes.FOR_MATRICES}
    assert asked <= set(ids)
