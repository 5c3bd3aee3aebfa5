"""A student steps through a method in Search."""

from collections import Counter

import pytest

from allocation.allocator import Allocator
from allocation.steps.example import SEED, example_allocator
from allocation.steps.step import STEPPED
from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario
from skyalloc.viewer.routes import StepThrough


def open_steps(launch, name, preset="tuned", **window):
    user = launch("default", "greedy", policy="instant", **window)
    user.key("3")
    user.choose("allocator", name)
    user.click(preset)
    user.view.budget = 1000
    user.click("search.operators")
    user.click("example.full")
    user.wait()
    return user


@pytest.mark.parametrize("name", STEPPED)
def test_the_end_puts_the_allocators_own_plan_on_the_map(launch, name):
    user = open_steps(launch, name)
    user.key("end")
    problem = user.session.problem()
    alone = user.view.allocator.solve(problem, user.session.seed)
    assert user.view.stepper.step.plan == tuple(alone.plan)
    drawn = sum((links.shots for links in user.view.scene().links if not links.dashed), Counter())
    assert drawn == Counter(problem.pairs(alone.plan))


def test_mouse_and_keys_go_forward_and_back_to_the_same_picture(launch, written):
    user = open_steps(launch, "adcqga", "paper")
    stepper = user.view.stepper
    user.key("shift right")
    first = stepper.step
    assert (first.operator, first.generation) == ("rotate", 1)
    assert "Eqs. 9, 15" in written(user)
    dial = user.controls["dial"].rect
    picture = user.pixels(dial)
    user.click("steps.next")
    user.key("right")
    assert stepper.step.operator == "choose" and (user.pixels(dial) != picture).any()
    drawn = sum((links.shots for links in user.view.scene().links if not links.dashed), Counter())
    assert drawn == Counter(stepper.step.shots)
    user.click("steps.back")
    user.key("left")
    assert stepper.step == first and (user.pixels(dial) == picture).all()

    user.click(user.along("steps.genes", 0.1))
    user.click(user.along("steps.ranking", 0.01))
    assert (stepper.step.missile, stepper.step.individual) == (1, first.ranking[0][0])
    user.key("escape")
    assert stepper.step == first
    user.key("4")
    user.key("3")
    user.key("right")
    assert stepper.step.number == first.number + 1
    user.key("space")
    user.until(lambda: stepper.step.number == first.number + 3, 1.0)
    assert user.navigation.current == "search"


@pytest.mark.parametrize("name", STEPPED)
def test_stepping_opens_on_the_tiny_example_and_leaves_the_run_alone(user, writing, name):
    user.go_to(5)
    session, frames = user.session, len(user.session.timeline)
    user.navigation.show("search", StepThrough(Allocator(name)))
    user.wait(2)
    assert user.view.scene().ids == ("B1", "B2", "B3", "R1", "R2", "R3")
    while (step := user.view.stepper.step).plan is None:
        lines = writing(user)
        words = " ".join(text for text, _, _ in lines)
        assert all(fits for _, _, fits in lines) and step.short in words and "An illustration" in words
        assert ("dial" in user.controls, "steps.genes" in user.controls) == (
            step.panel == "dial",
            step.panel == "genes",
        )
        assert "matrix" not in user.controls
        user.key("right")
    assert step.plan == tuple(
        example_allocator(name).solve(opening_problem(load_scenario("tiny")), SEED).plan
    )
    user.click("example.full")
    assert user.view.chosen.name == name and user.view.stepping and "matrix" in user.controls
    user.key("1")
    assert (user.session, session.tick, len(session.timeline)) == (session, 5, frames)


def test_a_test_does_not_open_the_example(launch):
    user = launch(load_scenario("tiny").model_copy(update={"test_mode": True}))
    user.navigation.show("search", StepThrough(Allocator("adcqga")))
    user.wait(2)
    assert user.view.id != "search" and "not open in a test" in user.dialogs.toast


def test_the_place_is_kept_when_the_first_tick_comes(user):
    user.run.rerun(0)
    user.navigation.show("search", StepThrough(full=True))
    stand_in = user.session.problem()
    user.view.update(0.0)
    user.view.stepper.move(4)
    user.wait(3)
    assert user.session.problem() is not stand_in
    assert user.view.stepper.step.number == 4


def test_other_allocators_go_by_generation(launch):
    user = open_steps(launch, "ga")
    user.choose("allocator", "qpso")
    user.wait(2)
    assert not user.view.stepping and user.view.progress.generation >= 1


@pytest.mark.parametrize("name", ["greedy", "ga", "adcqga"])
def test_no_step_is_clipped_in_the_smallest_layout(launch, writing, name):
    user = launch("default", "greedy", policy="instant")
    user.key("3")
    user.navigation.show(
        "search",
        StepThrough(Allocator(name, settings={"max_rotations": 1} if name == "adcqga" else {}), full=True),
    )
    for _ in range(18):
        lines = writing(user)
        assert [text for text, _, fits in lines if not fits] == []
        assert user.view.stepper.step.sentence in " ".join(text for text, _, _ in lines)
        user.key("right")
