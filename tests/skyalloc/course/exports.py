"""Make course systems' gradebook exports at random, with assignments of any title and marks of any form."""

import csv
import io
from typing import NamedTuple

TITLES = (
    *("Matrices", "System Identification", "ID", "Email", "Student number", "Username", "SID", "User ID"),
    *("Name", "First name", "Surname", "Student", "Role", "Group", "Week 1", "Essay, part 2", "Übung 3"),
)
NAMES = (("Ada", "Quill"), ("Bo", "Marsh"), ("Zoë", "Tern"), ("Cy", "O'Neil"), ("Di", "Fenn"))
MARKS = (
    lambda rng: f"{rng.randrange(101)}.00",
    lambda rng: str(rng.randrange(11)),
    lambda rng: str(rng.randrange(1000, 1800)),
    lambda rng: f"{rng.randrange(100)},5",
    lambda rng: f"{rng.randrange(101)} %",
    lambda rng: rng.choice(["A", "B+", "C-", "F"]),
    lambda rng: "",
    lambda rng: "-",
)


class Layout(NamedTuple):
    """The columns before and after the assignments, an assignment's heading, and the rows of labels."""

    before: dict
    heading: str
    id: str
    after: tuple = ()
    labels: tuple = ()


_MOODLE = {"First name": "{first}", "Last name": "{last}", "ID number": "{number}", "Institution": ""}
_MOODLE |= {"Department": "", "Email address": "{email}"}
_DOWNLOADED = (("Last downloaded from this course", "1700000000"),)
_CANVAS = {"Student": "{last}, {first}", "ID": "{serial}", "SIS User ID": "{number}"}
_CANVAS |= {"SIS Login ID": "{login}", "Section": "OR 101"}
_BLACKBOARD = {"Last Name": "{last}", "First Name": "{first}", "Username": "{login}"}
LAYOUTS = {
    "canvas": Layout(
        _CANVAS, "{title} ({key})", "{serial}", (("Current Score", ""),), (("    Points Possible", "100.00"),)
    ),
    "moodle": Layout(_MOODLE, "Quiz: {title} (Real)", "{number}", _DOWNLOADED),
    "moodle without numbers": Layout(_MOODLE | {"ID number": ""}, "{title}", "{email}", _DOWNLOADED),
    "brightspace": Layout(
        {"OrgDefinedId": "#{number}", "Username": "#{login}", "Last Name": "{last}", "First Name": "{first}"},
        "{title} Points Grade <Numeric MaxPoints:100>",
        "{number}",
        (("End-of-Line Indicator", "#"),),
    ),
    "blackboard": Layout(
        _BLACKBOARD | {"Student ID": "{number}"}, "{title} [Total Pts: 100 Score] |{key}", "{number}"
    ),
    "classroom": Layout(
        {"Last Name": "{last}", "First Name": "{first}", "Email Address": "{email}"},
        "{title}",
        "{email}",
        labels=(("Date", "10-Jan-2026"), ("Points", "100")),
    ),
    "gradescope": Layout(
        {"Name": "{first} {last}", "SID": "{number}", "Email": "{email}"}, "{title}", "{number}"
    ),
}


class Export(NamedTuple):
    """All ``rows``, header first; the places of the ``marks``; and each student's id and words of name."""

    rows: list
    marks: range
    ids: list
    names: list

    def text(self, separator=",", ending="\n"):
        out = io.StringIO()
        csv.writer(out, delimiter=separator, lineterminator=ending).writerows(self.rows)
        return out.getvalue()


def make_export(rng, system):
    """Return an export in one of ``LAYOUTS``. The students are its last rows."""
    layout = LAYOUTS[system]
    titles = rng.sample(TITLES, rng.randint(1, 4))
    forms = [rng.sample(MARKS, rng.randint(1, 2)) for _ in titles]
    headings = [layout.heading.format(title=title, key=5501 + at) for at, title in enumerate(titles)]
    rows = [[*layout.before, *headings, *(heading for heading, _ in layout.after)]]
    for label, value in layout.labels:
        rows.append(
            [label, *[""] * (len(layout.before) - 1), *[value] * len(titles), *[""] * len(layout.after)]
        )
    names, ids = rng.sample(NAMES, rng.randint(1, len(NAMES))), []
    for at, (first, last) in enumerate(names):
        login = last.lower().replace("'", "")
        own = {"first": first, "last": last, "login": login, "email": f"{login}@example.edu"}
        own |= {"number": f"00{417 + at}", "serial": 7001 + at}
        marks = [rng.choice(form)(rng) for form in forms]
        cells = [cell.format(**own) for cell in layout.before.values()]
        rows.append([*cells, *marks, *(cell for _, cell in layout.after)])
        ids.append(layout.id.format(**own))
    return Export(rows, range(len(layout.before), len(layout.before) + len(titles)), ids, names)
