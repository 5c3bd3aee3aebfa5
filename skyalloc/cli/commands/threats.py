"""``skyalloc threats``: the two threat matrices of a scenario."""

from sim.scenario.file import load_scenario
from sim.threat.model import find_threat_model
from skyalloc.cli import options
from skyalloc.cli.output import chatter_to_stderr, console, print_json, print_table
from skyalloc.sources import describe
from skyalloc.threat_matrices import threats
from solvers.core.problem import Array


def command(
    file: options.ScenarioFile, as_json: options.Json = False, threat_model: options.ThreatModelName = None
) -> None:
    """Show each fighter's threat to each opponent, at the opening position."""
    scenario = load_scenario(file)
    with chatter_to_stderr():
        model = find_threat_model(threat_model)
        found, read = threats(scenario, threat_model=model), describe(scenario, threat_model=model)
    blue, red = found.blue, found.red
    if as_json:
        matrices = {"blue_to_red": found.blue_to_red.tolist(), "red_to_blue": found.red_to_blue.tolist()}
        print_json({"blue": blue, "red": red, **matrices, "read": read, "threat_model": found.threat_model})
        return
    print(f"{read}\n")
    _print_matrix("Blue to red: the kill probability of one missile", blue, red, found.blue_to_red)
    _print_matrix(
        "Red to blue: a row's sum is that fighter's value as a target", red, blue, found.red_to_blue
    )


def _print_matrix(title: str, attackers: tuple[str, ...], targets: tuple[str, ...], threat: Array) -> None:
    """Print as many columns at a time as the terminal has room for."""
    width = max(5, *map(len, attackers + targets)) + 2
    columns = max(console().width // width - 1, 1)
    for first in range(0, len(targets), columns):
        shown = slice(first, first + columns)
        block = threat[:, shown].tolist()
        rows = ((name, *[f"{v:.3f}" for v in row]) for name, row in zip(attackers, block, strict=True))
        print_table("" if first else title, ("", *targets[shown]), rows)
        print()
