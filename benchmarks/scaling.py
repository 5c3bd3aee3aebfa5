"""How loading, threats and recordings grow with size, and how soon over-limit files are refused."""

import argparse
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from tables import met, row, table

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.fleet import Fleet
from sim.engine.summary import summarise
from sim.recording import Recorder, open_recording
from sim.scenario.file import dump_scenario, load_scenario, save_scenario
from sim.scenario.generate import generate_scenario
from sim.threat.matrices import threat_matrices

CAPPED_PROGRAM = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from skyalloc.cli.app import main
main(sys.argv[1:])
"""


def fastest(work: Callable[[], object]) -> float:
    timer = timeit.Timer(work)
    calls, _ = timer.autorange()
    return min(timer.repeat(5, calls)) / calls


def costs(blue: int, red: int, folder: Path) -> dict[str, tuple[float, int]]:
    """Return the seconds that each job takes, with the size of its input."""
    scenario, path = generate_scenario(blue, red), folder / "sized.yaml"
    save_scenario(scenario, path)
    ours, theirs, constants = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red), scenario.threat

    def update() -> object:
        return threat_matrices(ours, theirs, constants)

    return {
        "Loading, against the file's bytes": (fastest(partial(load_scenario, path)), path.stat().st_size),
        "Threat update, against the pairs": (fastest(update), blue * red),
    }


def print_growth(folder: Path) -> None:
    table("Job", "From", "To", "Time at the larger", "Time grows", "Input grows", "No faster than the input")
    for blue, red in ((5, 16), (20, 64)):
        usual, larger = costs(blue, red, folder), costs(10 * blue, 10 * red, folder)
        for job, (seconds, size) in larger.items():
            slower, bigger = seconds / usual[job][0], size / usual[job][1]
            figures = f"{seconds * 1000:.2f} ms", f"{slower:.1f}x", f"{bigger:.1f}x"
            row(job, f"{blue} v {red}", f"{10 * blue} v {10 * red}", *figures, met(slower <= bigger))


def over_limit_files() -> Iterator[tuple[str, str]]:
    sound = dump_scenario(generate_scenario(5, 16))
    aliases = "".join(f"x-{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12))
    yield "50 MB of comments", sound + "# padding\n" * 5_000_000
    yield "Nested a million deep", "- " * 1_000_000
    yield "Aliases for 30 billion values", f"x-0: &a0 [1]\n{aliases}{sound}"
    yield "A million values", f"x-list: [{'1,' * 1_000_000}]\n{sound}"
    yield "20,000 fighters", sound + "".join(f"  - {{id: X{n}, x_km: 0, y_km: 0}}\n" for n in range(20_000))
    yield "A billion missiles", sound.replace("missiles: 4", "missiles: 1e9")
    yield "A billion ticks", f"{sound}duration_s: 1e9\n"


def print_refusals(folder: Path) -> None:
    def validate(text: str) -> tuple[float, subprocess.CompletedProcess[str]]:
        (folder / "file.yaml").write_text(text, encoding="utf-8")
        command = [sys.executable, "-c", CAPPED_PROGRAM, "validate", str(folder / "file.yaml")]
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return time.perf_counter() - began, done

    baseline, done = validate(dump_scenario(generate_scenario(5, 16)))
    done.check_returncode()
    table("`validate` under a 1 GB cap", "Seconds", "Against a sound file", "Refused with status 2")
    for name, text in over_limit_files():
        seconds, done = validate(text)
        refused = done.returncode == 2 and "Traceback" not in done.stderr
        row(name, f"{seconds:.2f}", f"{seconds / baseline:.1f}x", met(refused))


def print_recordings(folder: Path) -> None:
    raid, path = generate_scenario(50, 160), folder / "raid.rec"
    # Slow missiles keep the sky full for the whole run, which makes every frame a large one.
    raid = raid.model_copy(update={"blue": raid.blue.model_copy(update={"missile_speed_mps": 10.0})})
    table("Run, record and replay 50 v 160", "File", "Per frame", "Peak memory", "Under 1.3 times the first")
    # Loading the compiled loops would otherwise count toward the first peak, and hide any growth.
    summarise(Engagement(raid.model_copy(update={"duration_s": 5.0}), Allocator("greedy")))
    peaks = []
    for ticks in (30, 300):
        scenario = raid.model_copy(update={"duration_s": float(ticks)})
        tracemalloc.start()
        with Recorder(path, scenario) as recorder:
            summarise(recorder.tee(Engagement(scenario, Allocator("greedy"))))
        with open_recording(path) as recording:
            summarise(recording)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        size = path.stat().st_size
        figures = (
            f"{size / 2**20:.1f} MB",
            f"{size / (ticks + 1) / 1024:.0f} kB",
            f"{peaks[-1] / 2**20:.1f} MB",
        )
        row(f"{ticks} ticks", *figures, met(peaks[-1] < 1.3 * peaks[0]) if peaks[1:] else "")


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print_growth(Path(scratch))
        print_recordings(Path(scratch))
        if sys.platform == "linux":
            print_refusals(Path(scratch))
        else:
            print("The refusals are not measured here: the memory cap needs Linux.")


if __name__ == "__main__":
    main()
