import pytest


@pytest.fixture
def score(cli, tmp_path):
    matrix = ",A,B\nX,0.9,0.8\nY,0.7,0.1\nvalue,10,10\nmax_shots,1,1\n"
    (tmp_path / "m.csv").write_text(matrix, encoding="utf-8")

    def run(plan, *options):
        (tmp_path / "p.csv").write_text(plan, encoding="utf-8")
        return cli("score", tmp_path / "m.csv", tmp_path / "p.csv", *options)

    return run


def test_a_poor_plan_is_shown_beside_the_optimum(score):
    outcome = score("X,A\nY,B\n", "--json")
    assert (outcome.status, outcome.json["proven_optimal"]) == (0, False)
    assert [outcome.json[key] for key in ("objective", "lower_bound", "gap")] == pytest.approx([10, 5, 1])


def test_the_bound_can_be_left_out(score):
    assert score("X,A\nY,B\n", "--json", "--no-bound").json["lower_bound"] is None


def test_a_broken_limit_is_named(score):
    outcome = score("X,A\nY,A\n")
    assert outcome.status == 1
    assert "A gets 2, but may get at most 1" in outcome.out


def test_an_unknown_name_is_bad_input(score):
    outcome = score("X,A\nY,C\n", "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert "p.csv:2: unknown target 'C'" in outcome.err


def test_scores_what_allocate_printed(cli, cases, expected, tmp_path):
    scenario = cases / "line-5v16-a.yaml"
    printed = cli("allocate", scenario, "--allocator", "exact", "--json")
    (tmp_path / "p.json").write_text(printed.out, encoding="utf-8")
    report = cli("score", scenario, tmp_path / "p.json", "--json").json
    assert report["objective"] == pytest.approx(expected["line-5v16-a"]["optimum"], rel=1e-10)
    assert report["proven_optimal"]
