"""The convergence figure and convergence.csv."""

import csv

import pytest

import skyalloc
from skyalloc.batch.judge.ranking import rank_contenders
from skyalloc.batch.judge.results import Results
from skyalloc.batch.report.figures import draw_figures
from skyalloc.batch.store.records import Contender


@pytest.mark.usefixtures("no_figures", "one_worker")
def test_the_table_has_each_improvement_that_the_allocator_reports_and_the_last_evaluation():
    done = skyalloc.run_batch(
        "paper-5v16",
        allocators=["ga", "dcqga"],
        presets=["paper", "search"],
        seeds=1,
        evaluations=300,
        jobs=1,
    )
    with (done.path / "convergence.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["instance", "label", "seed", "evaluations", "objective", "gap"]
    alone = skyalloc.allocate("paper-5v16", "ga", preset="search", seed=0, evaluations=300)
    steps = {step.evaluations: step.objective for step in alone.history} | {300: alone.objective}
    own = [row for row in rows if row["label"] == "ga (search)"]
    assert [(int(row["evaluations"]), float(row["objective"])) for row in own] == list(steps.items())
    gaps = [objective / alone.lower_bound - 1 for objective in steps.values()]
    assert len(own) > 5 and [float(row["gap"]) for row in own] == pytest.approx(gaps, abs=1e-6)
    never_feasible = [list(row.values())[3:] for row in rows if row["label"] == "dcqga (paper)"]
    assert never_feasible == [["300", "", ""]]


def test_each_preset_has_a_panel_and_each_method_one_colour(stored, monkeypatch):
    drawn = []
    monkeypatch.setattr("skyalloc.batch.report.axes.svg_of", drawn.append)
    gaps = {
        ("a", "paper"): ["infeasible", "infeasible", 0.9],
        ("b", "paper"): [0.5] * 3,
        ("a", "search"): [0.1] * 3,
        ("b", "search"): [0.2] * 3,
    }
    contenders = [
        Contender(label=f"{name} ({preset})", name=name, preset=preset, settings={}, parameters={})
        for name, preset in gaps
    ]
    outcomes = {each.label: [runs] for each, runs in zip(contenders, gaps.values(), strict=True)}
    results = Results(stored(outcomes, contenders=contenders))
    names = draw_figures(results, rank_contenders(results).standings)
    figure = drawn[list(names).index("convergence")]
    paper, search, paper_feasible, _ = figure.axes
    assert [axes.get_title("left").partition(":")[0] for axes in (paper, search)] == ["paper", "search"]

    def ends(axes):
        return {line.get_color(): line.get_ydata()[-1] for line in axes.lines}

    a, b = (key.get_color() for key in figure.legends[0].legend_handles)
    assert ends(search) == pytest.approx({a: 0.1, b: 0.2})
    assert ends(paper) == pytest.approx({a: float("nan"), b: 0.5}, nan_ok=True)
    assert ends(paper_feasible) == pytest.approx({a: 1 / 3, b: 1})
