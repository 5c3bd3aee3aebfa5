"""Time ``load_problem`` on a large matrix in each format, beside the library that reads just its numbers.

python benchmarks/loading.py [--side 3000] [--against REVISION] [FORMAT ...]
"""

import argparse
import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.io
from earlier import ROOT, checked_out, run_in

from skyalloc import load_problem

WORKBOOK_SIDE = 500
LEAST_OF_FIVE = """
import sys, time, timeit, skyalloc
load = lambda: skyalloc.load_problem(sys.argv[1], values=list(range(int(sys.argv[2]))))
print(min(timeit.repeat(load, "import gc; gc.enable()", time.process_time, repeat=5, number=1)))
"""


def named(matrix: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(matrix).rename(index="W{}".format, columns="T{}".format)


def write_csv(path: Path, matrix: np.ndarray) -> None:
    with path.open("w", encoding="utf-8") as file:
        print("shooter", *named(matrix).columns, sep=",", file=file)
        for place, row in enumerate(matrix):
            file.write(f"W{place}," + ",".join(map(repr, row.tolist())) + "\n")


def write_sizes(path: Path, matrix: np.ndarray) -> None:
    np.savetxt(path, matrix, "%.4f", header=f"{len(matrix)}\n" + "1 " * len(matrix), comments="")


FORMATS: dict[str, tuple[Callable[[Path, np.ndarray], Any], str, Callable[[Path], Any]]] = {
    "npy": (np.save, "numpy.load", np.load),
    "npz": (lambda path, p: np.savez(path, p=p), "numpy.load", lambda path: np.load(path)["p"]),
    "mat": (lambda path, p: scipy.io.savemat(path, {"p": p}), "scipy.io.loadmat", scipy.io.loadmat),
    "csv": (write_csv, "pandas.read_csv", lambda path: pd.read_csv(path, index_col=0)),
    "txt": (write_sizes, "numpy.loadtxt", lambda path: np.loadtxt(path, skiprows=2)),
    "json": (
        lambda path, p: path.write_text(json.dumps({"p": p.tolist()}), encoding="utf-8"),
        "json.loads",
        lambda path: json.loads(path.read_bytes()),
    ),
    "xlsx": (
        lambda path, p: named(p).to_excel(path),
        "pandas.read_excel",
        lambda path: pd.read_excel(path, engine="calamine"),
    ),
}


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=list(FORMATS), help=", ".join(FORMATS))
    parser.add_argument("--side", type=int, default=3000)
    parser.add_argument("--against", metavar="REVISION", help="also give the ratio to this git revision")
    arguments = parser.parse_args()
    print("| Format | Matrix | MB | `load_problem` | Peer | Its time | Ratio |\n" + "| --- " * 7 + "|")
    for ending in arguments.formats:
        write, peer, read = FORMATS[ending]
        side = min(arguments.side, WORKBOOK_SIDE) if ending == "xlsx" else arguments.side
        matrix = np.random.default_rng(0).uniform(0.6, 0.9, (side, side)).round(4)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"matrix.{ending}"
            write(path, matrix)
            megabytes = path.stat().st_size / 2**20
            theirs = min(timed(read, path)[1] for _ in range(2))
            problem, ours = timed(load_problem, path, values=np.arange(side))
            if arguments.against:
                with checked_out(arguments.against) as earlier:
                    now, then = (float(run_in(at, LEAST_OF_FIVE, path, side)) for at in (ROOT, earlier))
                print(
                    f".{ending}: {now:.2f} s, which is {now / then:.2f} of {arguments.against}'s {then:.2f} s"
                )
        if not np.array_equal(problem.kill_probability, matrix):
            raise SystemExit(f"the .{ending} file came back different")
        cells = f"{side} x {side} | {megabytes:.0f} | {ours:.2f} s | `{peer}` | {theirs:.2f} s"
        print(f"| .{ending} | {cells} | {ours / theirs:.1f} |", flush=True)


if __name__ == "__main__":
    main()
