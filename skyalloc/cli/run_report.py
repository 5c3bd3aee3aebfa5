"""Sum up an engagement, for ``run`` and ``replay``."""

from sim.engine.summary import Summary
from sim.scenario.model import Scenario
from sim.threat.model import BUILT_IN
from skyalloc.cli.output import print_table
from skyalloc.sources import describe
from skyalloc.wording import closing_lines, ending_line, side_rows


def print_summary(scenario: Scenario, summary: Summary, *, events: bool) -> None:
    """Print what was read, the events if asked, and the end, with luck set apart from decisions."""
    if not summary.ticks and summary.outcome is None:  # the window was closed before anything was played
        return
    # Only the model's name is used, since a recording must never run the code that it names.
    under = "" if summary.threat_model == BUILT_IN else f", under the threat model '{summary.threat_model}'"
    print(f"{describe(scenario)}{under}\n")
    for event in summary.events if events else ():
        print(f"{event.time_s:7g} s  {event}")
    print(f"{scenario.name}: {ending_line(summary)} ({summary.ticks} ticks).\n")
    header, *rows = side_rows(summary)
    print_table("", header, rows)
    print("", *closing_lines(summary), sep="\n")
    if summary.infeasible_plans:
        print(f"Blue's plan broke a limit on {summary.infeasible_plans} ticks. Launches kept every limit.")
    if summary.first_refusal:
        print(f"The first time, {summary.first_refusal}.")
