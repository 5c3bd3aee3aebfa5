"""Exercises and lessons are checked by trying every plan, with the rules of thumb written out again."""

import hashlib
import math
from functools import cache
from itertools import product

import numpy as np
import pytest

from allocation.allocator import Allocator
from allocation.problem import HELD
from sim.engine.problem import opening_problem
from sim.scenario.file import dump_scenario, load_scenario
from skyalloc.course.practice.attempt import Attempt, best_plan
from skyalloc.course.practice.exercises import TOPICS, make_exercise
from skyalloc.course.practice.lessons import lessons, topic_of

SEEDS = range(10)


def every_plan(problem):
    plans = np.array(list(product(range(len(problem.value)), repeat=problem.missiles)))
    aimed = plans[:, :, None] == np.arange(len(problem.value))
    left = (1 - aimed * problem.kill_probability[problem.missile_shooter]).prod(axis=1) @ problem.value
    load = aimed.sum(axis=1)
    allowed = ((load >= problem.floor) & (load <= problem.ceiling)).all(axis=1)
    return left[allowed], load[allowed]


def two_salvos(problem, first):
    """Try every result of the first salvo, and every way to aim what it keeps back."""
    kept = problem.kill_probability[problem.missile_shooter[first == HELD]]
    targets = len(problem.value)
    aimed = np.array(list(product(range(-1, targets), repeat=len(kept))))[:, :, None] == np.arange(targets)
    survival = (1 - aimed * kept).prod(axis=1)[(aimed.sum(axis=1) <= problem.max_shots).all(axis=1)]
    lives = problem.survival(first)
    return sum(
        np.where(alive, lives, 1 - lives).prod() * (survival @ (problem.value * alive)).min()
        for alive in product((False, True), repeat=targets)
    )


def tempting_and_best(topic, scenario):
    problem = opening_problem(scenario)
    left, load = every_plan(problem)
    if topic == "wait-and-see":
        return left.min(), two_salvos(problem, best_plan(problem, 2).plan)
    if topic == "greedy-fails":
        return Allocator("greedy").solve(problem).objective, left.min()
    if topic == "second-shot":
        greatest = np.argsort(-problem.value)[: problem.missiles - len(problem.value)]
        return left[(load[:, greatest] == 2).all(axis=1)].min(), left.min()
    if topic == "speed":
        order = np.argsort(scenario.red.traits("speed_mps"))
        ends = order[: problem.missiles], order[-problem.missiles :]
        return min(left[load[:, end].all(axis=1)].min() for end in ends), left.min()
    plan = np.full(problem.missiles, HELD)
    pairs = product(enumerate(scenario.blue.fighters), enumerate(scenario.red.fighters))
    for _, shooter, target in sorted(
        (math.hypot(b.x_km - r.x_km, b.y_km - r.y_km), i, j) for (i, b), (j, r) in pairs
    ):
        if plan[shooter] == HELD and target not in plan:
            plan[shooter] = target
    return problem.objective(plan), left.min()


@cache
def exercises(topic):
    return [make_exercise(topic, seed) for seed in SEEDS]


@pytest.mark.parametrize("topic", TOPICS)
def test_the_tempting_answer_is_clearly_worse_and_the_stated_one_is_best(topic):
    for scenario in exercises(topic):
        tempting, best = tempting_and_best(topic, scenario)
        assert tempting >= 1.1 * best
        assert (
            f"a threat of {best:.3f}." in scenario.solution and f"leaves {tempting:.3f}," in scenario.solution
        )


@pytest.mark.parametrize("topic", TOPICS)
def test_seeds_differ_in_their_numbers_and_answers_and_one_seed_repeats(topic):
    made = exercises(topic)
    matrices = {np.sort(opening_problem(each).kill_probability, None).round(2).tobytes() for each in made}
    assert len(matrices) == len(SEEDS)
    assert len({each.solution.partition(".")[0] for each in made}) >= 4
    assert make_exercise(topic, 3) == made[3]


@pytest.mark.parametrize(("topic", "path"), list(zip(TOPICS, lessons().values(), strict=False)), ids=TOPICS)
def test_the_bundled_lessons_keep_the_same_rule(topic, path):
    scenario = load_scenario(path)
    tempting, best = tempting_and_best(topic, scenario)
    assert topic_of(scenario) == topic and tempting >= 1.1 * best
    assert scenario.solution and scenario.solution not in scenario.question


WRITTEN_BY_0_2_0 = {
    "distance": "8b793ae53b0c3d50",
    "angle": "b8b075df75b960b8",
    "speed": "030d80165a23d13d",
    "second-shot": "e45ceaef8d738722",
    "greedy-fails": "ebb8c0785dea09a1",
    "wait-and-see": "e3e78966fe379b1f",
}


@pytest.mark.parametrize("topic", TOPICS)
def test_without_a_level_a_seed_writes_what_it_always_did(topic):
    text = "".join(dump_scenario(each, None) for each in exercises(topic))
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == WRITTEN_BY_0_2_0[topic]


def test_the_command_takes_a_level(cli, tmp_path):
    assert cli("exercise", "angle", "--level", 3, "--out", tmp_path / "hard.yaml").status == 0
    assert opening_problem(load_scenario(tmp_path / "hard.yaml")).kill_probability.shape == (5, 7)
    refused = cli("exercise", "angle", "--level", 0)
    assert refused.status == 2 and "from 1 to 3" in refused.err


def test_any_first_salvo_is_scored_with_the_best_second():
    problem = opening_problem(load_scenario("lesson-6-wait-and-see"))
    attempt = Attempt(problem, stages=2)
    attempt.adopt_pairs([("B1", "R1"), ("B1", "R1"), ("B2", "R2"), ("B2", "R4")])
    assert attempt.threat_left == pytest.approx(two_salvos(problem, attempt.allocation.plan))
    assert attempt.status(best_plan(problem, 2).objective).kind == "kept"


def test_the_command_writes_an_ordinary_scenario_and_replaces_no_other(cli, tmp_path):
    out = tmp_path / "one.yaml"
    assert cli("exercise", "Greedy-Fails", "--seed", 4, "--out", out).status == 0
    assert load_scenario(out) == exercises("greedy-fails")[4]
    assert cli("allocate", out, "--allocator", "greedy", "--json").json["gap"] >= 0.1
    refused = cli("exercise", "angle", "--out", out)
    assert refused.status == 2 and "--force" in refused.err
    unknown = cli("exercise", "angel")
    assert unknown.status == 2 and "angle" in unknown.err
