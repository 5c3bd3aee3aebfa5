"""The picture or table of each kind of result."""

from functools import singledispatch
from itertools import compress

import numpy as np

from allocation.problem import AllocationProblem
from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.engine.summary import Summary
from sim.recording import Recording
from sim.scenario.model import Scenario
from sim.threat.model import BUILT_IN
from skyalloc.dataframes import columns
from skyalloc.notebook.html import lines, page, shaded_matrix, table
from skyalloc.notebook.map import draw_map
from skyalloc.sources import describe
from skyalloc.threat_matrices import Threats
from skyalloc.tradeoffs import TradeOff
from skyalloc.wording import closing_lines, ending_line, plan_facts, plan_title, side_rows, target_rows
from userfiles.errors import InputError

_MOST_EVENTS = 12


@singledispatch
def view(result: object) -> str:
    """Return the HTML that shows ``result``."""
    raise TypeError(f"a {type(result).__name__} has no view")


@view.register
def _scenario(scenario: Scenario) -> str:
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    picture = draw_map(blue, red, arena=scenario.arena_km, zones=[zone.points_km for zone in scenario.zones])
    return page(scenario.name, lines(describe(scenario)), picture)


@view.register
def _frame(frame: Frame) -> str:
    living = set(compress(frame.red.ids, frame.red.alive))
    shots = [(intent.shooter, intent.target) for intent in frame.intents if intent.target in living]
    picture = draw_map(frame.blue, frame.red, shots=shots, missiles=frame.missiles)
    alive = f"{frame.blue.alive.sum()} blue and {frame.red.alive.sum()} red"
    events = [str(event) for event in frame.events[:_MOST_EVENTS]]
    if len(frame.events) > _MOST_EVENTS:
        events.append(f"and {len(frame.events) - _MOST_EVENTS} more events")
    return page(f"At {frame.time_s:g} s: {alive}", picture, lines(*events))


@view.register
def _recording(recording: Recording) -> str:
    from skyalloc.page.document import framed_page

    if recording.closed:
        return page(recording.scenario.name, lines("This recording is closed. Open it again to play it."))
    try:
        return framed_page(recording)
    except InputError as error:
        return page(recording.scenario.name, lines(str(error)))


@view.register
def _problem(problem: AllocationProblem) -> str:
    names, chances = (
        (problem.shooters, problem.targets),
        np.where(problem.allowed, problem.kill_probability, np.inf),
    )
    shown = page("Kill probabilities", lines(describe(problem)), shaded_matrix(chances, *names))
    if problem.cost is None or not problem.charges:
        return shown
    return shown + page(
        "Cost of a shot", shaded_matrix(problem.cost, *names, problem.cost[problem.allowed].max())
    )


@view.register
def _plan(found: Allocation) -> str:
    header, *rows = target_rows(found)
    facts = (f"{label}: {text}" for label, text in plan_facts(found))
    return page(plan_title(found), lines(describe(found.problem)), table(header, rows), lines(*facts))


@view.register
def _threats(found: Threats) -> str:
    under = "" if found.threat_model == BUILT_IN else f", under the threat model '{found.threat_model}'"
    outgoing = page("Blue to red" + under, shaded_matrix(found.blue_to_red, found.blue, found.red))
    return outgoing + page("Red to blue" + under, shaded_matrix(found.red_to_blue, found.red, found.blue))


@view.register
def _tradeoff(found: TradeOff) -> str:
    data = columns(found)
    rows = table(list(data), zip(*data.values(), strict=True))
    return page("Threat left against missiles spent", lines(describe(found.problem)), rows)


@view.register
def _summary(summary: Summary) -> str:
    header, *rows = side_rows(summary)
    return page(ending_line(summary), table(header, rows), lines(*closing_lines(summary)))
