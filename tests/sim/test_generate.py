import pytest

from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario, parse_scenario
from sim.scenario.generate import FORMATIONS, generate_scenario


@pytest.mark.parametrize("formation", FORMATIONS)
@pytest.mark.parametrize("size", [(1, 1), (5, 16)])
def test_a_seed_gives_one_scenario_of_the_size_asked(formation, size):
    first, again, other = (generate_scenario(*size, formation, seed, missiles=3) for seed in (1, 1, 2))
    assert first == again and first.red != other.red
    problem = opening_problem(first)
    assert (problem.kill_probability.shape, problem.missiles) == (size, 3 * size[0])


def test_the_command_prints_or_writes_the_same_scenario(cli, tmp_path):
    arguments = "generate", "--blue", 3, "--red", 7, "--formation", "ring", "--seed", 4
    assert cli(*arguments, "--out", tmp_path / "a.yaml").status == 0
    assert (
        parse_scenario(cli(*arguments).out)
        == load_scenario(tmp_path / "a.yaml")
        == generate_scenario(3, 7, "ring", 4)
    )


def test_the_help_names_every_formation(cli):
    assert all(formation in cli("generate", "--help").out for formation in FORMATIONS)


def test_other_work_is_replaced_only_by_force(cli, tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("name: mine", encoding="utf-8")
    assert cli("generate", "--out", path).status == 2
    assert path.read_text(encoding="utf-8") == "name: mine"
    assert cli("generate", "--out", path, "--force").status == 0
    assert cli("generate", "--out", path).status == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--blue", 0), "from 1 to 2,000"),
        (("--red", 10**9), "from 1 to 2,000"),
        (("--formation", "wedg"), "did you mean 'wedge'"),
        (("--missiles", 5000), "over the limit"),
    ],
)
def test_bad_requests_are_refused(cli, arguments, cause):
    outcome = cli("generate", *arguments)
    assert outcome.status == 2 and cause in outcome.err
