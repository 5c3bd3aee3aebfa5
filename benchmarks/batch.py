"""How a batch scales: its speed on two workers, and its peak memory at ten times the runs."""

import argparse
import csv
import math
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from tables import met, row, run_parts, table

MAIN = Path(__file__).parents[1] / "main.py"
SEARCHES = ("--generate", "10v32:2", "--allocators", "adcqga,ga")
QUICK_RUNS = ("--generate", "5v16:5", "--allocators", "greedy,random", "--evaluations", "120")


class Measured(NamedTuple):
    seconds: float
    total_mb: float
    command_mb: float
    rows: list[dict[str, str]]

    @property
    def results(self) -> list[dict[str, str]]:
        return [{key: row[key] for key in row if not key.endswith("seconds")} for row in self.rows]


def measure(study: tuple[str, ...], seeds: int, jobs: int, *, sample: bool = False) -> Measured:
    """Time the whole command, start-up and report included. To ``sample`` its memory takes time from it."""
    with tempfile.TemporaryDirectory() as out:
        flags = ("--seeds", str(seeds), "--jobs", str(jobs), "--out", out)
        began = time.perf_counter()
        process = psutil.Popen([sys.executable, MAIN, "batch", *study, *flags], stdout=subprocess.DEVNULL)
        total = own = 0
        while sample and process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                sizes = [each.memory_info().rss for each in (process, *process.children(recursive=True))]
                total, own = max(total, sum(sizes)), max(own, sizes[0])
            time.sleep(0.1)
        process.wait()
        seconds = time.perf_counter() - began
        if process.returncode:
            sys.exit(f"the batch ended with status {process.returncode}")
        with Path(out, "runs.csv").open(encoding="utf-8", newline="") as file:
            return Measured(seconds, total / 2**20, own / 2**20, list(csv.DictReader(file)))


def speed(arguments: argparse.Namespace) -> None:
    table("Speed", "Found", "Target", "Met")
    pilot = measure(SEARCHES, 5, 1)  # it also fills the compiler's cache
    per_seed = sum(float(run["seconds"]) for run in pilot.rows) / 5
    seeds = math.ceil(arguments.seconds / per_seed)
    # A shared machine's speed drifts, so the two take turns and each is judged by its fastest round.
    rounds = [[measure(SEARCHES, seeds, jobs) for jobs in (1, 2)] for _ in range(arguments.rounds)]
    one, two = (min(each, key=lambda run: run.seconds) for each in zip(*rounds, strict=True))
    ratio = one.seconds / two.seconds
    row(f"One worker, {len(one.rows):,} runs", f"{one.seconds:.1f} s", "60 s or more", met(one.seconds >= 60))
    row(
        "Two workers against one",
        f"{ratio:.2f} times as fast ({two.seconds:.1f} s)",
        "1.7",
        met(ratio >= 1.7),
    )
    row("Each round", ", ".join(f"{a.seconds / b.seconds:.2f}" for a, b in rounds), "", "")
    same = one.results == two.results
    row("Their results, timings aside", "identical" if same else "different", "identical", met(same))


def memory(arguments: argparse.Namespace) -> None:
    table("Peak memory", "Found", "Target", "Met")
    few, many = (measure(QUICK_RUNS, factor * arguments.runs // 10, 2, sample=True) for factor in (1, 10))
    for what, before, after in (
        ("All processes", few.total_mb, many.total_mb),
        ("The command alone", few.command_mb, many.command_mb),
    ):
        row(
            f"{what}, {len(many.rows):,} runs against {len(few.rows):,}",
            f"{after / before:.2f} times ({after:.0f} against {before:.0f} MB)",
            "under 1.3",
            met(after / before < 1.3),
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=95, help="roughly how long one worker takes")
    parser.add_argument("--rounds", type=int, default=3, help="how often to time each count of workers")
    parser.add_argument("--runs", type=int, default=1000, help="the size of the smaller memory study")
    run_parts(parser, speed, memory)
