"""The preset `search`: every allocator takes it, and whatever has no use for it says why."""

from pathlib import Path

import pytest

import skyalloc
from allocation.allocator import ALLOCATORS, Allocator
from solvers.core.errors import SettingError
from solvers.core.protocol import Method, Parameters
from solvers.core.registry import find_method


@pytest.mark.parametrize("name", ALLOCATORS)
def test_every_allocator_searches_with_repair_and_nothing_else(name):
    allocator = Allocator(name, "search", evaluations=60)
    if settings := allocator.parameters():
        added = [settings[key] for key in ("repair", "polish", "greedy_start", "auctions")]
        assert added == [True, False, False, False]
    assert allocator.solve(skyalloc.load_problem("paper-5v16"), seed=1).feasible


@pytest.mark.parametrize("name", ["adcqga", "dcqga", "ga", "ils"])
def test_its_settings_beat_the_untuned_ones_and_random_sampling(name):
    problems = [skyalloc.load_problem(skyalloc.generate_scenario(10, 32, seed=seed)) for seed in range(4)]

    def left(*allocator):
        return sum(Allocator(*allocator, evaluations=500).solve(each).objective for each in problems)

    assert left(name, "search") < left(name, "tuned", {"polish": False}) < left("random", "search")


def test_a_plug_in_with_only_tuned_searches_with_those_parameters():
    class Own(Parameters):
        population: int = 9
        finish: bool = False

    settings = Allocator(Method(find_method("random").build, {"tuned": Own()}), "search").parameters()
    assert (settings["population"], settings["polish"]) == (9, False)


@pytest.mark.parametrize(
    "command",
    [
        ("optimize", "g09"),
        ("optimize", "knapsack-100"),
        ("optimize", "fda1"),
        ("tradeoff", "paper-5v16"),
    ],
)
def test_commands_with_no_use_for_it_give_the_cause(cli, command):
    outcome = cli(*command, "--preset", "search")
    assert outcome.status == 2 and "has no meaning here: use paper or tuned" in outcome.err


def test_minimize_refuses_it():
    with pytest.raises(SettingError, match="no meaning"):
        skyalloc.minimize(lambda x: x[0], [(0, 1)], preset="search")


def test_a_scenario_that_names_it_is_version_3():
    stored = skyalloc.load_scenario(Path(__file__).parents[1] / "stored" / "v4" / "scenario.yaml")
    assert (stored.version, stored.blue.preset) == (3, "search")
    assert type(stored).model_validate(stored.model_dump() | {"version": 1}).version == 3
