"""Which problem Search, Race and Trade-off work on."""

import numpy as np
import pytest

from allocation.allocator import Allocator
from sim.engine.problem import opening_problem


@pytest.mark.parametrize("view", ["search", "race", "tradeoff"])
def test_a_run_that_has_ended_is_studied_at_its_opening_and_keeps_its_place(launch, written, view):
    user = launch(allocator=Allocator("greedy", evaluations=100), policy="instant")
    user.go_to(60)
    end = user.session.tick
    assert user.session.at_end and not user.session.problem().shots
    user.click(f"tab.{view}")
    assert "The opening problem: 4 missiles, 3 targets" in written(user)
    assert user.view.scene().frame.tick == 0
    user.until(user.optima.optimum)
    opening = opening_problem(user.session.scenario)
    assert np.array_equal(user.optima.optimum().problem.kill_probability, opening.kill_probability)
    user.click("tab.watch")
    assert user.session.tick == end

    user.click(f"tab.{view}")
    user.click(user.along("timeline", 0.97))
    assert user.session.problem().shots and user.session.studied.is_empty(user.session.tick + 1)
    assert "After this moment there is nothing left to assign." in written(user)


def test_the_papers_problem_keeps_its_missiles_until_another_moment_is_chosen(launch, written):
    user = launch("paper-5v16", Allocator("greedy", evaluations=100))
    user.go_to(2)
    assert user.session.problem().missiles < 20
    user.click("tab.search")
    assert user.view.progress.best.problem.missiles == 20
    user.choose("moment", "The problem at 0:02")
    user.click("tab.race")
    assert user.session.tick == 2 and user.view.progress[0].best.problem.missiles < 20
    user.choose("moment", "The opening problem")
    assert "The opening problem: 20 missiles, 16 targets" in written(user)


def test_the_dial_forgets_the_larger_problem_that_it_showed_before(launch):
    user = launch("paper-5v16", Allocator("greedy", evaluations=100))
    user.go_to(2)
    user.click("tab.search")
    user.key("up")
    before = user.view.circle._now
    user.choose("moment", "The problem at 0:02")
    assert user.view.circle._now.angles.shape != before.angles.shape and user.view.circle._before is None
