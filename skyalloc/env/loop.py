"""The compiled loop of the environments: the engine's rules over many games, with no frames."""

from typing import NamedTuple

from sim.engine import motion, rules
from sim.engine.luck import draw_arrivals_by_key
from sim.engine.routing import Airspace
from sim.engine.state import BLUE, RED, Game
from sim.engine.wishes import carry_out
from sim.policies.compiled_instant import Planner, play_instant
from sim.threat.rule import describe_launches, fill_threats
from skyalloc.env.encoding import game_at, read_action
from solvers.core.jit import Record, Records, compiled_in_place, kernel_part, record_type
from solvers.core.problem import Array, Indices

TALLY = record_type("", "score reward blue_refused red_refused events", "ended outside")
"""What a game's last step came to. A game that is ``outside`` is played by an ``Engagement``, not here."""


class Batch(NamedTuple):
    """Many games, each with its threats, its ``combat_key`` and its tally."""

    games: Game
    to_red: Array
    to_blue: Array
    keys: Indices
    tallies: Records


class Workspace(NamedTuple):
    """What the loop writes on. ``wishes`` is by side, for an action's first tick and for its later ones.

    ``events`` gets those of the last step, game after game. Under a user's threat model, ``launches`` gets
    a row from ``describe_launches`` for each, with the number of its game in one more column.
    """

    wishes: Records
    distance_km: Array
    planner: Planner
    events: Records
    launches: Array


@compiled_in_place
def put(batch: Batch, member: int, game: Game, to_red: Array, to_blue: Array) -> None:
    """Copy a game and its threats into the batch, less its past events."""
    into = game_at(batch.games, member)
    into.clock[0] = game.clock[0]
    for index in range(len(game.fighters)):
        into.fighters[index] = game.fighters[index]
    for place in range(len(game.missiles)):
        into.missiles[place], into.pursued[place] = game.missiles[place], game.pursued[place]
    for row in range(len(to_red)):
        for column in range(len(to_blue)):
            batch.to_red[member, row, column] = to_red[row, column]
            batch.to_blue[member, column, row] = to_blue[column, row]
    _count(into, batch.tallies[member])


@compiled_in_place
def play(
    batch: Batch,
    blue_actions: Indices,
    red_actions: Indices,
    ticks: int,
    airspaces: tuple[Airspace, Airspace] | None,
    threat_rules: Records,
    work: Workspace,
) -> tuple[int, int, int]:
    """Play one step of each game that has not ended, under its own row of ``threat_rules``.

    Return the numbers of events and of ``launches``, and a game whose threat model failed, or else -1.
    If ``red_actions`` has no rows, red plays ``instant`` with ``greedy``.
    """
    told, launched, wishes = 0, 0, work.wishes
    for member in range(len(batch.tallies)):
        tally = batch.tallies[member]
        tally.reward = tally.blue_refused = tally.red_refused = tally.events = 0
        if tally.ended or tally.outside:
            continue
        game, key = game_at(batch.games, member), batch.keys[member]
        clock, to_red, to_blue = game.clock[0], batch.to_red[member], batch.to_blue[member]
        first_event, rule = clock.events, threat_rules[member : member + 1]
        blues = read_action(game, BLUE, blue_actions[member], wishes[BLUE, 0], wishes[BLUE, 1])
        reds = (0, 0)
        if len(red_actions):
            reds = read_action(game, RED, red_actions[member], wishes[RED, 0], wishes[RED, 1])
        for tick in range(ticks):
            later, logged = 1 if tick else 0, clock.events
            tally.blue_refused += _act(game, BLUE, wishes[BLUE, later, : blues[later]], to_red, to_blue)
            if len(red_actions):
                tally.red_refused += _act(game, RED, wishes[RED, later, : reds[later]], to_blue, to_red)
            elif _red_is_armed(game):
                play_instant(game, RED, to_blue, to_red, work.planner)
            if rule[0].address and clock.events > logged:
                news = game.events[logged : clock.events]
                for _ in range(describe_launches(game.fighters, news, work.launches[launched:])):
                    work.launches[launched, -1] = member
                    launched += 1
            draw_arrivals_by_key(game, (key[0], key[1], key[2], key[3], key[4]))
            rules.resolve(game)
            if clock.outcome:
                break
            motion.advance(game, airspaces, 1)
            fill_threats(rule, game.fighters, to_red, to_blue, work.distance_km)
        if rule[0].failed:
            return told, launched, member
        tally.events = clock.events - first_event
        for place in range(tally.events):
            work.events[told + place] = game.events[first_event + place]
        told += tally.events
        _count(game, tally)
    return told, launched, -1


@kernel_part
def _act(game: Game, side: int, wishes: Records, outgoing: Array, incoming: Array) -> int:
    """Carry out a side's wishes, and return how many launches were refused. At the opening none counts."""
    carry_out(game, side, wishes, outgoing, incoming)
    refused = 0
    for place in range(len(wishes) if game.clock[0].tick else 0):
        refused += wishes[place].refusal != rules.ALLOWED
    return refused


@kernel_part
def _red_is_armed(game: Game) -> bool:
    for index in range(game.clock[0].blues, len(game.fighters)):
        if game.fighters[index].alive and game.fighters[index].missiles:
            return True
    return False


@kernel_part
def _count(game: Game, tally: Record) -> None:
    score = 0
    for index in range(len(game.fighters)):
        score += game.fighters[index].alive == (index >= game.clock[0].blues)
    tally.score, tally.reward, tally.ended = score, tally.score - score, game.clock[0].outcome != 0
