import json
import math
from contextlib import closing
from pathlib import Path

import pytest

from allocation.allocator import Allocator
from skyalloc.batch.store.folder import open_folder
from skyalloc.batch.store.journal import Journal
from skyalloc.batch.store.records import Contender, Instance
from skyalloc.batch.store.run_records import RunRecord
from userfiles.errors import InputError


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_journal_cut_at_any_byte_keeps_its_whole_records_and_takes_the_rest_again(tmp_path):
    path = tmp_path / "runs.jsonl"
    records = [RunRecord(number=n, gap=math.inf, error="é\n", trace=((1, math.inf),)) for n in (2, 0, 1)]
    with closing(Journal(path, RunRecord, 3)) as journal:
        for record in records:
            journal.add(record)
    whole = path.read_bytes()
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        with closing(Journal(path, RunRecord, 3)) as journal:
            lost = records[whole[:size].count(b"\n") :]
            assert list(journal.missing()) == sorted(record.number for record in lost)
            for record in lost:
                journal.add(record)
            assert [journal[record.number] for record in records] == records
        assert path.read_bytes() == whole


def test_a_damaged_line_costs_only_its_own_run(tmp_path):
    path = tmp_path / "runs.jsonl"
    path.write_bytes(b'{"number":0}\r\n\0\0\0\xff\n{"number":9}\n{"number":2,"gap":0.5}\n')
    with closing(Journal(path, RunRecord, 3)) as journal:
        assert (list(journal.missing()), journal[2].gap) == ([1], 0.5)


def contender(**changes):
    return [
        Contender(**{"label": "a", "name": "a", "preset": "", "settings": {}, "parameters": {}} | changes)
    ]


@pytest.mark.parametrize(
    ("changes", "part"),
    [
        ({"seeds": 4}, "seeds"),
        ({"first_seed": 1}, "first_seed"),
        ({"time_limit": 1.0}, "time_limit"),
        ({"kind": "engagement"}, "kind"),
        ({"skyalloc": "2"}, "Skyalloc version"),
        ({"version": 1}, "Skyalloc version"),
        ({"contenders": contender(parameters={"population": 3})}, "allocators"),
        ({"contenders": contender(sha256="edited")}, "allocators"),
        (
            {"instances": [Instance(name="one", source="", description="", sha256="x", evaluations=100)]},
            "instances",
        ),
        ({"instances": [Instance(name="one", source="", description="", evaluations=5)]}, "evaluations"),
    ],
)
def test_another_studys_folder_is_refused_and_untouched(tmp_path, make_design, changes, part):
    design = make_design()
    with open_folder(tmp_path, design) as folder:
        folder.runs.add(RunRecord(number=0))
    before, other = snapshot(tmp_path), design.model_copy(update=changes)
    with (
        pytest.raises(InputError, match=rf"different study \(it differs in: {part}\)"),
        open_folder(tmp_path, other),
    ):
        pass
    assert snapshot(tmp_path) == before
    assert other.fingerprint() != design.fingerprint()


def test_a_retitled_study_resumes_and_keeps_every_environment(tmp_path, make_design):
    with open_folder(tmp_path, make_design()) as folder:
        folder.note_environments([{"numpy": "1"}])
        folder.runs.add(RunRecord(number=1))
    with open_folder(tmp_path, make_design(name="Another title")) as folder:
        folder.note_environments([{"numpy": "1"}, {"numpy": "2"}])
        assert list(folder.runs.missing()) == [0, 2]
    assert json.loads((tmp_path / "study.json").read_bytes())["environments"] == [
        {"numpy": "1"},
        {"numpy": "2"},
    ]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("runs.csv", "mine", "not empty"),
        ("study.json", '{"version": 7}', "not empty"),
        ("study.json", "[", "not empty"),
        ("study.json", '{"format": "skyalloc-batch", "version": 99}', "newer Skyalloc"),
    ],
)
def test_a_foreign_folder_is_refused_and_untouched(tmp_path, make_design, name, content, cause):
    (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=cause), open_folder(tmp_path, make_design()):
        pass
    assert snapshot(tmp_path) == {name: content.encode()}


def test_what_a_kill_during_creation_leaves_does_not_block_the_folder(tmp_path, make_design):
    for name in (".lock", ".0a1b.partial.json", ".DS_Store"):
        (tmp_path / name).touch()
    with open_folder(tmp_path, make_design()) as folder:
        assert list(folder.runs.missing()) == [0, 1, 2]


def test_a_folder_takes_one_batch_at_a_time(tmp_path, make_design):
    with (
        open_folder(tmp_path, make_design()),
        pytest.raises(InputError, match="another batch is running"),
        open_folder(tmp_path, make_design()),
    ):
        pass


@pytest.mark.parametrize(
    ("name", "preset", "parts"),
    [("adcqga", "tuned", ["allocators"]), ("adcqga", "paper", []), ("ils", "tuned", [])],
)
def test_an_earlier_releases_runs_are_resumed_only_by_an_unchanged_allocator(
    make_design, name, preset, parts
):
    released = json.loads((Path(__file__).parents[2] / "released" / "0.2.0.json").read_bytes())["settings"]
    then = contender(parameters=released[f"allocate {name} {preset}"])
    now = contender(parameters=Allocator(name, preset).parameters())
    stored = make_design().model_copy(update={"contenders": then, "version": 2})
    assert make_design().model_copy(update={"contenders": now}).differences(stored) == parts
