"""A damaged file of any format gives a result or a refusal, and never another error or a crash.

Set SKYALLOC_DAMAGE_TRIALS to damage each sample more often than the suite has time for.
"""

import gzip
import io
import os
import random
import re
import shutil
import struct
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import skyalloc
from allocation.formats.plan_file import load_plan
from skyalloc.batch.read.study import load_study
from skyalloc.batch.report.runs_csv import write_runs_csv
from skyalloc.batch.store.folder import open_folder, read_design
from skyalloc.course.classroom.class_record import load_class
from skyalloc.course.classroom.returned import sort_returned
from skyalloc.course.classroom.roster import read_roster
from skyalloc.course.classroom.settlement import load_rulings
from skyalloc.course.practice.progress import Progress
from userfiles.errors import InputError

TESTS = Path(__file__).parent
TRIALS = int(os.environ.get("SKYALLOC_DAMAGE_TRIALS", "25"))
P = np.array([[0.9, 0.8, 0.0], [0.2, 0.1, 0.3]])
ARRAYS = {"p": P, "value": np.array([1, 2, 3]), "targets": np.array(["abc", "bc", "c"])}
ODD_WORDS = [b"", b"-1", b"0", b"1e999", b"nan", b"null", b"[]", b"{}", b'""', b"true", b"9" * 30, b"\\ud800"]
ODD_BYTES = [b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\0\0\x11\0", b"\x0e", b"\x01", b"\n"]


def saved(save, *arguments, **keywords):
    stream = io.BytesIO()
    save(stream, *arguments, **keywords)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def damaged(raw, rng):
    """Damage the bytes, or more often what they unpack to, since a checksum stops most damage outside."""
    if raw.startswith(b"PK") and rng.random() < 0.7:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name, content in members.items() if content])
        return zipped(members | {name: damaged(members[name], rng)})
    if raw.startswith(b"\x1f\x8b") and rng.random() < 0.7:
        return gzip.compress(damaged(gzip.decompress(raw), rng), 1, mtime=0)
    data = bytearray(raw)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, way = rng.randrange(len(data) or 1), rng.randrange(7)
        if way == 0:
            del data[at : at + rng.choice([1, 8, len(data)])]
        elif way == 1:
            data[at:at] = data[max(0, at - rng.randrange(40)) : at]
        elif way == 2:
            odd = rng.choice(ODD_BYTES)
            data[at - at % 4 : at - at % 4 + len(odd)] = odd
        elif way < 5 and (word := re.compile(rb'"[\w ]*"|[\w.]+').search(data, at)):
            data[word.start() : word.end()] = rng.choice(ODD_WORDS)
        else:
            data[at : at + 1] = rng.randbytes(1)
    return bytes(data)


@cache
def stored_class():
    return load_class(TESTS / "stored/v2/class")


def plan(path):
    load_plan(
        path,
        skyalloc.AllocationProblem.build(P, [1, 2, 3], shooters=("B1", "Bé2"), targets=("R1", "R2", "R3")),
    )


def matrix(path):
    skyalloc.describe(skyalloc.load_problem(path))


def bare_matrix(path):
    skyalloc.describe(skyalloc.load_problem(path, values=[1, 2]))


def recording(path):
    with skyalloc.open_recording(path) as frames:
        skyalloc.summarise(frames).report()


def batch(path):
    for stored in (TESTS / "stored/v3/batch-engagements").iterdir():
        if stored.name != path.name:
            shutil.copy(stored, path.parent)
    with open_folder(path.parent, read_design(path.parent)) as folder:
        write_runs_csv(folder)


def returned(path):
    sort_returned(stored_class(), path, path.parent, {}, ())


def stored(name):
    return (TESTS / name).read_bytes()


NESTED = {
    "raid": {"p": scipy.sparse.csc_array(P), "targets": np.array(["A", "B", "C"], object)},
    "v": [1, 2, 3],
}
RECORDS = np.array([("X", "A", 0.5), ("X", "B", 0.4)], [("shooter", "U2"), ("target", "U2"), ("p", float)])
PLAN = stored("stored/v2/class/returned/first.plan.json")
READERS = {
    "inputs/weight-row.csv": matrix,
    "inputs/matlab-rows.txt": bare_matrix,
    "inputs/numpy-printout.txt": bare_matrix,
    "inputs/sizes-counts-values-matrix.txt": matrix,
    "inputs/workbook.xlsx": matrix,
    "inputs/matrix.npy": bare_matrix,
    "allocation/tables/cost-column.csv": matrix,
    "allocation/tables/error-cell.xls": matrix,
    "allocation/tables/error-cell.ods": matrix,
    "stored/v3/matrix.json": matrix,
    "stored/v3/scenario.yaml": skyalloc.load_scenario,
    "stored/v2/study.yaml": load_study,
    "stored/v1/run.skyrec": recording,
    "stored/v3/batch-engagements/study.json": batch,
    "stored/v3/batch-engagements/runs.jsonl": batch,
    "stored/v2/plan.json": plan,
    "stored/v2/progress.json": lambda path: Progress(path.parent).course(),
    "stored/v3/class/class.json": load_class,
    "stored/v3/settle.yaml": lambda path: load_rulings(path, stored_class()),
    "inputs/rosters/moodle-de.csv": read_roster,
    "inputs/rosters/cover-sheet.xlsx": read_roster,
}
SAMPLES = {Path(name).name: (stored(name), read) for name, read in READERS.items()} | {
    "plain.mat": (saved(scipy.io.savemat, ARRAYS), matrix),
    "nested.mat": (saved(scipy.io.savemat, NESTED), matrix),
    "compressed.mat": (saved(scipy.io.savemat, NESTED, do_compression=True), matrix),
    "level-4.mat": (saved(scipy.io.savemat, ARRAYS | {"p": scipy.sparse.csc_array(P)}, format="4"), matrix),
    "records.npy": (saved(np.save, RECORDS), bare_matrix),
    "arrays.npz": (saved(np.savez, **ARRAYS), matrix),
    "table.csv.gz": (gzip.compress(stored("inputs/weight-row.csv"), mtime=0), matrix),
    "long.md": (
        b"|shooter|target|p|\n|---|---|---|\n|X|A|50%|\n|X|B|40%|\n|Y|A|30%|\n|Y|B|20%|\n",
        bare_matrix,
    ),
    "matrix.yaml": (b"p:\n  X: {A: 0.5, B: 0.4}\n  Y: {A: 0.3, B: 0.2}\nvalue: {A: 1, B: 2}\n", matrix),
    "plan.csv": ("shooter,target,missiles\nB1,R1,1\nBé2,R2,1\n".encode(), plan),
    "returned.zip": (zipped({"Zoë/first.plan.json": PLAN, "more.zip": zipped({"a.json": PLAN})}), returned),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(name, tmp_path):
    raw, read = SAMPLES[name]
    path = tmp_path / name
    path.write_bytes(raw)
    if name.startswith("error-cell"):
        with pytest.raises(InputError, match="is not a number"):
            read(path)
    else:
        read(path)
    for seed in range(TRIALS):
        path.write_bytes(damaged(raw, random.Random(seed)))
        print("seed", seed)
        with suppress(InputError):
            read(path)


def refusal(path, raw):
    path.write_bytes(raw)
    with pytest.raises(InputError) as caught:
        skyalloc.load_problem(path)
    return str(caught.value)


def test_a_mat_file_that_would_crash_scipy_is_refused(tmp_path):
    assert "may be damaged" in refusal(tmp_path / "m.mat", stored("allocation/tables/damaged.mat"))


@pytest.mark.parametrize(
    "right, wrong", [((0, 1, 0, 1, 1), (0, 1, 0, 1, 10**9)), ((0, 2, 4, 5), (0, 10**9, 4, 5))]
)
def test_a_sparse_entry_outside_its_matrix_is_refused(right, wrong, tmp_path):
    raw = saved(scipy.io.savemat, {"p": scipy.sparse.csc_array(P)})
    raw = raw.replace(*(struct.pack(f"={len(each)}i", *each) for each in (right, wrong)))
    assert "an entry outside it" in refusal(tmp_path / "m.mat", raw)


@pytest.mark.parametrize("array", [np.array(["X"]), np.array([["X", "Y"]], ">U1"), RECORDS])
def test_a_code_point_beyond_unicode_is_refused(array, tmp_path):
    raw = saved(np.save, array)
    at = raw.rindex(b"X") // 4 * 4
    assert "not in Unicode" in refusal(tmp_path / "m.npy", raw[:at] + b"\x7f" * 4 + raw[at + 4 :])


@pytest.mark.parametrize("name", ["study.json", "class.json"])
def test_half_a_surrogate_pair_in_a_stored_record_is_refused(name, tmp_path):
    raw, read = SAMPLES[name]
    (tmp_path / name).write_bytes(raw.replace(b'"name": "', b'"name": "\\ud800'))
    with pytest.raises(InputError):
        read(tmp_path / name)


def test_an_overlong_array_is_refused_before_its_margins_are_sought(monkeypatch):
    monkeypatch.setattr("allocation.formats.matrix.find_margins", None)
    with pytest.raises(InputError, match="11,000,000 shooters by 3 targets is over the limit"):
        skyalloc.load_problem(np.broadcast_to(0.5, (11_000_000, 3)))
