"""What the real program leaves on its two output streams, whatever a plug-in does."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

MAIN = Path(__file__).parents[3] / "main.py"
PLUGIN = """
import ctypes, os, subprocess, sys
from solvers.presets import METHODS

METHOD = METHODS["random"]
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


def test_ctrl_c_inside_a_native_callback_still_ends_in_one_line(tmp_path):
    plugin = tmp_path / "callback.py"
    plugin.write_text(
        "import ctypes, signal, time\n"
        "def plan(problem, rng):\n"
        "    ctypes.CFUNCTYPE(None)(lambda: signal.default_int_handler(2, None))()\n"
        "    for _ in range(3000):\n"
        "        time.sleep(0.01)\n",
        encoding="utf-8",
    )
    # A test runner in the background may have left SIGINT ignored.
    start = "import signal; signal.signal(2, signal.default_int_handler); import main; main.main()"
    command = [sys.executable, "-c", start, "allocate", "pincer", "--allocator", f"{plugin}:plan"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=MAIN.parent, check=False)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (130, "Interrupted.")
    assert "Traceback" not in done.stderr
