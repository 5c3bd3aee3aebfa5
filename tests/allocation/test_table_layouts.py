"""Random problems, as people's libraries write them in every layout, come back equal or are refused."""

import gzip
import io
import json
import random
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xlwt
import yaml
from tabulate import tabulate

from skyalloc.sources import load_problem
from userfiles.errors import InputError

VALUE_LABELS = ["value", "Values", "weight", "Priority", "Target value", "V", "threat level", "worth"]
STOCK_LABELS = ["missiles", "avail", "Ammo", "count", "No. of missiles", "stock", "qty"]
SHOOTERS = ["Alpha", "Bravo", "Céline", "Delta", "Echo", "Fox", "Golf", "Hotel", "India"]
TARGETS = ["Bomber", "Scout", "Jammer", "Tanker", "Drone", "Escort", "Leader", "Picket", "Decoy"]


class Case(NamedTuple):
    rng: random.Random
    p: np.ndarray
    value: np.ndarray
    stock: np.ndarray
    turned: bool

    @property
    def cells(self):
        return self.p.T if self.turned else self.p

    def frame(self, *, corner=True):
        """The matrix with names. They, or the corner cell, show which way round it is."""
        styles = [("W{}", "T{}"), ("Weapon {}", "Target {}")] + [None, ("{}", "{}")] * corner
        style = self.rng.choice(styles)
        names = [
            [style[side].format(at + 1) for at in range(size)] if style else (SHOOTERS, TARGETS)[side][:size]
            for side, size in enumerate(self.p.shape)
        ]
        frame = pd.DataFrame(self.p, *names)
        frame = frame.T if self.turned else frame
        title = "target" if self.turned else self.rng.choice(["weapon", "shooter"])
        return frame.rename_axis(title if corner else None)

    def whole_frame(self):
        """The matrix with its values and stocks at the edges."""
        frame = self.frame().astype(object)
        margins = [(self.rng.choice(VALUE_LABELS), self.value), (self.rng.choice(STOCK_LABELS), self.stock)]
        (row_label, row), (column_label, column) = margins[::-1] if self.turned else margins
        frame.loc[row_label] = row.tolist()
        frame.insert(
            self.rng.choice([0, frame.shape[1]]), column_label, pd.array([*column.tolist(), None], object)
        )
        return frame

    def long_frame(self):
        rows = [
            (f"W{i + 1}", f"T{j + 1}", self.p[i, j], self.value[j], self.stock[i])
            for i, j in np.ndindex(self.p.shape)
        ]
        self.rng.shuffle(rows)
        frame = pd.DataFrame(rows, columns=["weapon", "target", "pk", "value", "missiles"])
        return frame[["target", "weapon", "value", "pk", "missiles"]] if self.turned else frame

    def variables(self):
        keys = self.rng.choice(
            [("p", "V", "W"), ("kill_probability", "value", "missiles"), ("Pk", "weights", "ammo")]
        )
        return dict(zip(keys, (self.cells, self.value, self.stock), strict=True))


def make_case(seed):
    rng = random.Random(seed)
    numbers = np.random.default_rng(seed)
    height = rng.randint(1, 9 if seed % 4 == 0 else 4)
    width = height if seed % 3 == 0 else rng.randint(1, 9 if seed % 4 == 0 else 4)
    p = numbers.integers(1, 100, (height, width)) / 100
    if seed % 5 == 0:
        p[rng.randrange(height), rng.randrange(width)] = rng.choice([0, 1])
    value = numbers.integers(5, 100, width) if seed % 7 else numbers.integers(1, 100, width) / 100
    return Case(rng, p, value, numbers.integers(1, 4, height), seed % 2 == 1)


def lines(rows, separator=" ", end=""):
    return "".join(separator.join(f"{cell:g}" for cell in row) + end + "\n" for row in np.atleast_2d(rows))


def saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def rows_of(frame):
    return [
        [frame.index.name, *frame.columns],
        *([name, *row] for name, row in zip(frame.index, frame.values.tolist(), strict=True)),
    ]


def xls(case):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Raid")
    for (row, column), cell in np.ndenumerate(np.array(rows_of(case.whole_frame()), dtype=object)):
        sheet.write(row + 2, column + 1, cell)
    return saved(book.save)


def sheets(case):
    stream, frame = io.BytesIO(), case.frame()
    shooters, targets = (frame.columns, frame.index) if case.turned else (frame.index, frame.columns)
    with pd.ExcelWriter(stream, engine="openpyxl") as book:
        pd.DataFrame({"target": targets, "value": case.value})[::-1].to_excel(
            book, sheet_name="Targets", index=False
        )
        frame.to_excel(book, sheet_name="Pk")
        pd.DataFrame({"weapon": shooters, "count": case.stock}).to_excel(
            book, sheet_name="Weapons", index=False
        )
    return stream.getvalue()


def matlab_display(case):
    parts = []
    for start in range(0, case.cells.shape[1], 3):
        part = case.cells[:, start : start + 3]
        span = (
            f"Columns {start + 1} through {start + part.shape[1]}"
            if part.shape[1] > 1
            else f"Column {start + 1}"
        )
        rows = "".join("".join(f"{cell:10.4f}" for cell in row) + "\n" for row in part)
        parts.append(f"  {span}\n\n{rows}" if case.cells.shape[1] > 3 else rows)
    return "p =\n\n" + "\n".join(parts)


def r_display(case):
    return "".join(
        "     " + " ".join(f"[,{at + 1}]" for at in part) + "\n"
        + "".join(f"[{row + 1},] {lines(case.cells[row, part])}" for row in range(len(case.cells)))
        for part in np.array_split(range(case.cells.shape[1]), 1 + case.cells.shape[1] // 4)
    )  # fmt: skip


def sized(case):
    sizes = case.rng.choice(" \n").join(map(str, case.p.shape))
    return f"{sizes}\n{lines(case.stock)}{lines(case.value)}{lines(case.cells)}"


def andersen(case):
    pairs = "".join(f"{i} {j} {case.p[i, j]}\n" for i, j in np.ndindex(case.p.shape))
    return f"{case.p.shape[0]} {case.p.shape[1]} 1\n{lines(case.value[:, None])}{pairs}"


def table(style):
    return lambda case: tabulate(rows_of(case.whole_frame()), "firstrow", style, disable_numparse=True)


def plain(case):
    return {key: each.tolist() for key, each in case.variables().items()}


# Each layout has an ending, a writer, what it holds besides the matrix, and whether it has labels.
ALL, VALUES, NOTHING = ("values", "stock"), ("values",), ()
LAYOUTS = {
    "csv": (".csv", lambda c: c.whole_frame().to_csv(), ALL, True),
    "csv, matrix alone": (".csv", lambda c: c.frame().to_csv(), NOTHING, True),
    "csv, no corner": (".csv", lambda c: c.frame(corner=False).to_csv(index_label=False), NOTHING, True),
    "csv, numbered": (".csv", lambda c: c.whole_frame().reset_index().to_csv(), ALL, True),
    "csv, european": (".csv", lambda c: c.frame().to_csv(sep=";", decimal=","), NOTHING, True),
    "csv, percent": (".csv", lambda c: c.frame().map("{:.0%}".format).to_csv(), NOTHING, True),
    "csv, totals": (
        ".csv",
        lambda c: c.frame().assign(Total=lambda f: f.sum(axis=1)).to_csv(),
        NOTHING,
        True,
    ),
    "csv, long": (".csv", lambda c: c.long_frame().to_csv(index=c.rng.random() < 0.5), ALL, True),
    "csv, bare": (".csv", lambda c: pd.DataFrame(c.cells).to_csv(index=False, header=False), NOTHING, False),
    "csv, pandas header": (".csv", lambda c: pd.DataFrame(c.cells).to_csv(index=False), NOTHING, False),
    "csv, pandas labels": (".csv", lambda c: pd.DataFrame(c.cells).to_csv(), NOTHING, False),
    "pandas print": (".txt", lambda c: c.frame().to_string(line_width=40), NOTHING, True),
    "pandas print, bare": (".txt", lambda c: pd.DataFrame(c.cells).to_string(line_width=30), NOTHING, False),
    "pandas print, long": (".txt", lambda c: c.long_frame().to_string(), ALL, True),
    "pandas json": (
        ".json",
        lambda c: c.frame(corner=False).to_json(orient=c.rng.choice(["columns", "index", "split"])),
        NOTHING,
        True,
    ),
    "pandas records": (".json", lambda c: c.long_frame().to_json(orient="records"), ALL, True),
    "numpy print": (".txt", lambda c: np.array2string(c.cells, max_line_width=30), NOTHING, False),
    "numpy repr": (".txt", lambda c: repr(c.cells), NOTHING, False),
    "numpy savetxt": (".txt", lambda c: saved(lambda s: np.savetxt(s, c.cells)).decode(), NOTHING, False),
    "gzip": (".txt.gz", lambda c: gzip.compress(lines(c.cells).encode()), NOTHING, False),
    "matlab rows": (".txt", lambda c: lines(c.cells, end=";"), NOTHING, False),
    "matlab display": (".txt", matlab_display, NOTHING, False),
    "matlab script": (
        ".m",
        lambda c: "".join(f"{k} = [{lines(v, end=';')}];\n" for k, v in c.variables().items()),
        ALL,
        False,
    ),
    "r display": (".txt", r_display, NOTHING, False),
    "markdown": (".md", table("pipe"), ALL, True),
    "grid": (".txt", table("fancy_grid"), ALL, True),
    "aligned": (".txt", lambda c: tabulate(rows_of(c.frame()), "firstrow"), NOTHING, True),
    "latex": (".tex", table("latex_booktabs"), ALL, True),
    "sizes": (".txt", sized, ALL, False),
    "sizes, no stocks": (".txt", lambda c: lines(c.p.shape) + lines(c.value) + lines(c.cells), VALUES, False),
    "andersen": (".txt", andersen, VALUES, True),
    "json": (".json", lambda c: json.dumps(plain(c)), ALL, False),
    "yaml": (".yaml", lambda c: yaml.safe_dump(plain(c)), ALL, False),
    "npy": (".npy", lambda c: saved(lambda s: np.save(s, c.cells)), NOTHING, False),
    "npz": (".npz", lambda c: saved(lambda s: np.savez_compressed(s, **c.variables())), ALL, False),
    "mat": (
        ".mat",
        lambda c: saved(lambda s: scipy.io.savemat(s, c.variables(), do_compression=c.turned)),
        ALL,
        False,
    ),
    "mat, structure": (
        ".mat",
        lambda c: saved(lambda s: scipy.io.savemat(s, {"raid": c.variables()})),
        ALL,
        False,
    ),
    "xlsx": (".xlsx", lambda c: saved(lambda s: c.whole_frame().to_excel(s, startrow=1)), ALL, True),
    "xlsx, sheets": (".xlsx", sheets, ALL, True),
    "xls": (".xls", xls, ALL, True),
    "ods": (".ods", lambda c: saved(lambda s: c.whole_frame().to_excel(s, engine="odf")), ALL, True),
    "frame": (None, lambda c: c.whole_frame(), ALL, True),
    "frame, matrix alone": (None, lambda c: c.frame(), NOTHING, True),
    "frame, long": (None, lambda c: c.long_frame(), ALL, True),
    "frame, stacked": (None, lambda c: c.frame(corner=False).stack(), NOTHING, True),
    "frame, bare": (None, lambda c: pd.DataFrame(c.cells), NOTHING, False),
    "array": (None, lambda c: c.cells, NOTHING, False),
    "lists": (None, lambda c: c.cells.tolist(), NOTHING, False),
    "mapping": (None, Case.variables, ALL, False),
}

RESAVED = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines round it": lambda text: f"\n\n{text}\n\n".encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
}
RESAVED_CSV = {
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "semicolons": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";")).encode(),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode(),
    "padded": lambda text: text.replace("\n", ",,\n").encode(),
    "title": lambda text: f"Raid of 3 May,,\n,,\n{text}".encode(),
    "double spaced": lambda text: text.replace("\n", "\n\n").encode(),
    "by a spreadsheet": lambda text: re.sub(r"\.0\b", "", text).encode(),
}


def versions(layout, case, folder):
    """Yield the case as the layout's own writer gives it, and then as it may be saved again."""
    ending, write, _, _ = LAYOUTS[layout]
    content = write(case)
    if ending is None:
        yield "as written", content
        return
    found = {"as written": content.encode() if isinstance(content, str) else content}
    if isinstance(content, str):
        ways = RESAVED | (RESAVED_CSV if ending == ".csv" and ";" not in content else {})
        found |= {name: ways[name](content) for name in case.rng.sample(sorted(ways), 2)}
    for name, raw in found.items():
        (folder / f"m{ending}").write_bytes(raw)
        yield name, folder / f"m{ending}"


def outcomes(layout, seeds, folder):
    """Yield each reading's seed, way of saving, and result: equal, different, or the text of the refusal."""
    _, _, holds, labelled = LAYOUTS[layout]
    for seed in seeds:
        case = make_case(seed)
        options = {
            key: given for key, given in (("values", case.value), ("stock", case.stock)) if key not in holds
        }
        if layout == "andersen":
            case = case._replace(turned=False)
        # Nothing in a square of bare numbers can show that it is transposed, so the user says so.
        if case.turned and not labelled and len(set(case.p.shape)) == 1:
            options["rows"] = "targets"
        for way, source in versions(layout, case, folder):
            try:
                problem = load_problem(source, **options)
            except InputError as error:
                yield seed, way, str(error)
                continue
            found = problem.kill_probability, problem.value, problem.stock
            equal = all(map(np.array_equal, found, (case.p, case.value, case.stock)))
            yield seed, way, "equal" if equal else "different"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_problem_comes_back_different(layout, tmp_path):
    slow = LAYOUTS[layout][0] in (".xlsx", ".ods")
    first = 100 * list(LAYOUTS).index(layout)
    found = list(outcomes(layout, range(first, first + (6 if slow else 12)), tmp_path))
    assert [entry for entry in found if entry[2] == "different"] == []
    refused = [entry for entry in found if entry[2] != "equal"]
    assert [entry for entry in refused if "--" not in entry[2]] == [], "a refusal names a flag"
    # Two unlabelled lists beside a transposed matrix can often be read either way.
    assert len(refused) <= len(found) / (2 if layout == "sizes" else 6), refused
