"""An unfinished folder shows every run that it holds, and compares like with like."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyalloc.batch.judge.selection import select_runs
from skyalloc.batch.report.output_kinds import OUTPUTS
from skyalloc.batch.report.outputs import write_report
from skyalloc.batch.store.folder import open_folder
from skyalloc.batch.store.run_records import Reference, RunRecord


@pytest.mark.usefixtures("no_figures")
def test_a_missing_run_is_neither_a_failure_nor_an_advantage(reported, read_runs, tmp_path):
    easy, hard = [0.1] * 6, [0.9] * 6
    report = reported({"ahead": [easy, hard], "behind": [easy, [None] * 6]})
    assert [(s.median, s.failed, s.feasible) for s in report.ranking.standings] == [(0.1, 0, 1)] * 2
    assert report.verdict.headline.startswith("Partial: The difference")
    assert "holds 18 of 24 runs" in report.verdict.cautions[0] and "uses 12 " in report.verdict.cautions[0]
    assert [row[:4] for row in report.tables["stored"].rows] == [
        ["i0", "ahead", "6 of 6", "1.1"],
        ["i0", "behind", "6 of 6", "1.1"],
        ["i1", "ahead", "6 of 6", "1.9"],
    ]
    assert len(read_runs(tmp_path / "out")) == 18
    assert "Partial." in (tmp_path / "out" / "tables" / "summary.tex").read_text(encoding="utf-8")


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize(("first", "headline"), [(None, "no runs to compare"), (0.5, "Only b ran")])
def test_a_folder_with_one_run_or_none_gives_a_page(reported, tmp_path, first, headline):
    reported({"a": [[None, None]], "b": [[None, first]]})
    assert headline in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("no_figures")
def test_nothing_partial_is_left_once_the_study_is_finished(stored):
    folder = stored({"a": [[0.1, None]]})
    write_report(folder)
    folder.runs.add(RunRecord(number=1, objective=1.0, feasible=True, gap=0.0))
    assert "Partial" not in write_report(folder).verdict.headline
    assert not any(b"so far" in path.read_bytes() for path in folder.path.glob("*/*.tex"))


@settings(max_examples=25)
@given(st.sets(st.integers(0, 23)), st.sets(st.integers(0, 2), min_size=2))
def test_the_runs_compared_are_stored_and_paired(tmp_path_factory, make_design, numbers, bounded):
    design = make_design("ab", "xyz", seeds=4)
    with open_folder(tmp_path_factory.mktemp("partial"), design) as folder:
        for number in numbers:
            folder.runs.add(RunRecord(number=number))
        for instance in bounded:
            folder.references.add(Reference(number=instance, value=1))
        selection = select_runs(folder)
    usable = {number for number in numbers if design.place(number)[0] in bounded}
    assert set(selection.numbers.flat) <= usable
    assert len(set(selection.numbers.flat)) == selection.design.runs and bool(usable) == bool(
        selection.design.runs
    )
    trials = [[design.place(number)[:2] for number in row.flat] for row in selection.numbers]
    assert all(each == trials[0] for each in trials)


def test_a_report_replaces_only_its_own_kinds_of_file(stored, cli, tmp_path, monkeypatch):
    folder = stored({"a": [[0.1, "failed"], [0.1, 0.2]], "b": [[0.2, 0.3], [0.1, 0.2]]})
    write_report(folder)
    written = [path.relative_to(folder.path).as_posix() for path in folder.path.rglob("*.*")]
    written = [name for name in written if not name.endswith((".json", ".jsonl", ".lock"))]
    assert len(written) > 10 and all(OUTPUTS[name].describes(folder.path / name) for name in written)

    copy = tmp_path / "copy"
    copy.mkdir()
    for name in ("study.json", "runs.jsonl", "references.jsonl"):
        (copy / name).write_bytes((folder.path / name).read_bytes())
    (copy / "runs.csv").write_bytes(b"my,own\n")
    refused = cli("report", copy)
    assert (refused.status, "--force" in refused.err, (copy / "runs.csv").read_bytes()) == (
        2,
        True,
        b"my,own\n",
    )
    monkeypatch.setattr("skyalloc.batch.report.figures.drawing.svg_of", lambda figure: "<svg/>")
    cli("report", copy, "--force")
    assert (copy / "runs.csv").read_bytes() == (folder.path / "runs.csv").read_bytes()
