"""Whatever a plug-in prints, and however, ``--json`` leaves one object on standard output."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

MAIN = Path(__file__).parents[3] / "main.py"
PLUGIN = """
import ctypes, os, subprocess, sys
from solvers.random_search import METHOD

print("from Python")
os.write(1, b"from a descriptor")
ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).puts(b"from C")
subprocess.run([sys.executable, "-c", "print('from a child')"])
"""


@pytest.mark.parametrize(
    "arguments",
    [("optimize", "sphere", "--solver"), ("allocate", "pincer", "--no-bound", "--allocator")],
    ids=lambda arguments: arguments[0],
)
def test_a_plugins_output_goes_to_standard_error(tmp_path, arguments):
    plugin = tmp_path / "noisy.py"
    plugin.write_text(PLUGIN, encoding="utf-8")
    command = [sys.executable, MAIN, *arguments, f"{plugin}:METHOD", "--evaluations", "20", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["evaluations"] == 20
    assert all(f"from {source}" in done.stderr for source in ("Python", "a descriptor", "C", "a child"))
