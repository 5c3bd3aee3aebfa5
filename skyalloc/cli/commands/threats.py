"""``skyalloc threats``: the two threat matrices of a scenario."""

from sim.fleet import Fleet
from sim.scenario_file import load_scenario
from sim.threat import threat_matrix
from skyalloc.cli import options
from skyalloc.cli.output import console, print_json, print_table
from solvers.core.problem import Array


def command(file: options.ScenarioFile, as_json: options.Json = False) -> None:
    """Show each fighter's threat to each opponent, at the opening position."""
    scenario = load_scenario(file)
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    outgoing, incoming = threat_matrix(blue, red, scenario.threat), threat_matrix(red, blue, scenario.threat)
    if as_json:
        matrices = {"blue_to_red": outgoing.tolist(), "red_to_blue": incoming.tolist()}
        print_json({"blue": blue.ids, "red": red.ids, **matrices})
        return
    _print_matrix("Blue to red: the kill probability of one missile", blue, red, outgoing)
    _print_matrix("Red to blue: a row's sum is that fighter's value as a target", red, blue, incoming)


def _print_matrix(title: str, attackers: Fleet, targets: Fleet, threat: Array) -> None:
    """Print as many columns at a time as the terminal has room for."""
    width = max(5, *map(len, attackers.ids + targets.ids)) + 2
    columns = max(console().width // width - 1, 1)
    for first in range(0, len(targets), columns):
        shown = slice(first, first + columns)
        rows = (
            (name, *(f"{v:.3f}" for v in row[shown])) for name, row in zip(attackers.ids, threat, strict=True)
        )
        print_table("" if first else title, ("", *targets.ids[shown]), rows)
        print()
