"""No output replaces a file of another kind unless it is forced."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from userfiles.overwrite import EXPORT_KINDS, holds_other_kind

ROOT = Path(__file__).parents[3]
STORED = ROOT / "tests" / "stored" / "v1" / "run.skyrec"
RUN = ("run", "lesson-1-distance", "--headless", "--allocator", "greedy")
MINE = b"shooter,T1,T2\nW1,0.5,0.25\n"
CHEAP = [
    ((*RUN, "--record"), "out.skyrec"),
    ((*RUN, "--record"), "out.yaml"),
    (("schema", "--out"), "out.json"),
    (("generate", "--out"), "out.yaml"),
    (("export", STORED), "out.csv"),
    (("export", STORED), "out.acmi"),
]
DRAWN = [
    ((*RUN, "--screenshot"), "out.png"),
    (("replay", STORED, "--screenshot"), "out.png"),
    *((("export", STORED), f"out.{ending}") for ending in ("png", "GIF", "mp4", "skyrec")),
]


@pytest.mark.parametrize(("arguments", "name"), CHEAP + DRAWN)
def test_another_kind_is_refused_and_kept(cli, tmp_path, arguments, name):
    path = tmp_path / name
    path.write_bytes(MINE)
    outcome = cli(*arguments, path)
    assert (outcome.status, outcome.out, path.read_bytes()) == (2, "", MINE)
    assert str(path) in outcome.err and "--force" in outcome.err


@pytest.mark.parametrize(("arguments", "name"), CHEAP)
def test_an_empty_file_the_same_kind_and_a_forced_one_are_replaced(cli, tmp_path, arguments, name):
    path = tmp_path / name
    path.touch()
    assert cli(*arguments, path).status == 0
    assert path.stat().st_size
    assert cli(*arguments, path).status == 0
    path.write_bytes(MINE)
    assert cli(*arguments, path, "--force").status == 0
    assert path.read_bytes() != MINE


def test_a_file_under_the_name_of_the_growing_recording_is_kept(cli, tmp_path):
    shutil.copy(STORED, tmp_path / "a.skyrec")
    (tmp_path / "a.partial.skyrec").write_bytes(MINE)
    assert cli(*RUN, "--record", tmp_path / "a.skyrec").status == 2
    assert (tmp_path / "a.partial.skyrec").read_bytes() == MINE


def test_a_kind_is_told_by_content(tmp_path):
    for ending in (".png", ".gif"):
        Image.new("RGB", (2, 2)).save(tmp_path / f"a{ending}")
    (tmp_path / "a.skyrec").write_bytes(STORED.read_bytes()[:200])  # cut off inside its header
    for path in tmp_path.iterdir():
        assert [end for end, kind in EXPORT_KINDS.items() if not holds_other_kind(path, kind)] == [
            path.suffix
        ]


def test_csv_export_needs_no_viewer(tmp_path):
    command = [sys.executable, "-X", "importtime", ROOT / "main.py", "export", STORED, tmp_path / "a.csv"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "sim.recording.export_csv" in imported
    assert "skyalloc.viewer" not in imported
