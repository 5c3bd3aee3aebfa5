"""Play a schedule to the end by the engine's rules, on many imagined lucks. The enemy plays ``instant``.

Runs share one game for as long as their missiles hit and miss alike. Where they part, the game is put on a
stack for those that differ. Time goes in strides, from one launch or result to the next.
"""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from sim.engine import motion, rules
from sim.engine.airspace import Airspaces
from sim.engine.routing import Airspace
from sim.engine.state import BLUE, LAUNCH, Game, new_game
from sim.policies.compiled_instant import Planner, new_planner, play_instant
from sim.policies.lookahead.follow_up import give_orders, seek_better_shot
from sim.policies.lookahead.forecast import PATIENT, find_moment, seconds_to_launch, sides_of, work_space
from sim.policies.lookahead.launching import (
    QUEUE,
    first_strike,
    just_before,
    launch_if_due,
    needs_a_look,
    pressed_from,
)
from sim.policies.lookahead.schedule import Schedule
from sim.policies.protocol import Board
from sim.scenario.model import Limits
from sim.threat.rule import ThreatRule, threat_of
from solvers.core.jit import Record, Records, compiled_in_place, kernel_part, record_type
from solvers.core.problem import Array, Indices

DRAWS = 4
"""The draws that a run has for each fighter. Later shots at it reuse their low digits."""

_SECOND_COSTS, _MISSILE_COSTS = 1e-4, 2e-3  # in fighters: between equal scores, quick and thrifty wins
_LONGEST_STRIDE = 4
"""In the shortest strides, which are about a second."""
_MOST_STRIDES = 600
_PAIRS_A_STRIDE = 2000
"""In a larger engagement than this, the enemy plans less often than it might."""

_RUNS = record_type("cost", "first end stride_count enemy_tick last_result")
"""The runs from ``first`` to ``end`` share the game. ``enemy_tick`` is when the enemy next plans."""

_NO_LUCK, _NO_RUNS, _NO_RESULTS = np.zeros((0, 0, DRAWS)), np.zeros(0, np.int64), np.zeros((2, 0))


class Rollouts:
    """Work space for playing schedules on. It is made of views, so a copy or a pickle of it starts anew."""

    def __init__(self, game: Game, side: int, limits: Limits) -> None:
        self._made_for = game, side, limits
        self._own, self._enemy = sides_of(game, side)
        shooters, targets = len(game.fighters[self._own]), len(game.fighters[self._enemy])
        slots = min(int(game.fighters["missiles"][self._own].max()), targets * limits.max_per_target) + 1
        ours = np.zeros(1, _RUNS), np.zeros(shooters, QUEUE), np.zeros(shooters * slots, np.int64)
        parts = game.clock, game.fighters, game.missiles, game.pursued, *ours
        ends = list(accumulate(part.nbytes // 8 for part in parts))
        self._state = np.zeros(ends[-1], np.int64)
        views = [it.view(part.dtype) for it, part in zip(np.split(self._state, ends), parts, strict=False)]
        clock, fighters, missiles, pursued, self._runs, self.queues, orders = views
        self._game = Game(clock, fighters, missiles, np.zeros_like(game.events), pursued, game.waypoints)
        self._orders, self._start = orders.reshape(shooters, slots), b""
        self._pair, self._shots = work_space(game)
        self._enemy_work = (
            new_planner(game, 1 - side, limits),
            np.zeros((targets, shooters)),
            np.zeros((shooters, targets)),
            np.zeros(len(fighters), np.int64),
        )

    def __reduce__(self) -> tuple[object, ...]:
        return Rollouts, self._made_for

    @property
    def work(self) -> int:
        """A count of the steps of single fighters that have been played."""
        return 2 * self._shots["steps"].item()

    def start_from(self, board: Board, best: Array) -> None:
        """Have schedules played from this board. ``best`` is its forecast."""
        self._board, self._best, game = board, best, board.game
        self._start = b"".join(
            it.tobytes() for it in (game.clock, game.fighters, game.missiles, game.pursued)
        )

    def play(self, schedule: Schedule, draws: Array) -> Array:
        """Return each run's cost in the first row and its score in the second.

        ``draws`` has, for each run and each fighter, the luck of ``DRAWS`` shots at it.
        """
        found = np.empty((2, len(draws)))
        self._run(schedule, draws, np.arange(len(draws)), found, seeks=self._may_seek)
        return found

    def better_shot(self, schedule: Schedule) -> Schedule | None:
        """Return the schedule as a rollout would change it now to avoid a poor shot, if it would."""
        if not self._may_seek:
            return None
        self._run(schedule, _NO_LUCK, _NO_RUNS, _NO_RESULTS, seeks=True)
        seeking, shooter, target = self._shots[["seeks", "shooter", "target"]].item()
        if seeking:  # the search stops at its first change
            return None
        row, new = shooter - self._own.start, target - self._enemy.start
        slot = len(schedule.orders[row]) - self.queues["orders"].item(row)
        old = schedule.orders[row][slot]
        orders = {each: [old if it == new else it for it in due] for each, due in schedule.orders.items()}
        orders[row][slot] = new
        return replace(schedule, orders={each: tuple(due) for each, due in orders.items()})

    @property
    def _may_seek(self) -> bool:
        """Whether turning to a target can spoil the shot at it. In Kong's model, nose on is best."""
        return not self._board.threat_rule.model.built_in

    def launches(self, schedule: Schedule) -> list[tuple[int, int]]:
        """Play only this tick's launches, and return their rows. ``queues`` then tells of what is left."""
        self._run(schedule, _NO_LUCK, _NO_RUNS, _NO_RESULTS)
        first, end = self._board.game.clock["events"].item(), self._game.clock["events"].item()
        events = self._game.events[first:end].tolist() if end > first else ()
        return [
            (shooter - self._own.start, target - self._enemy.start)
            for _, _, kind, shooter, target, _ in events
            if kind == LAUNCH
        ]

    def _run(
        self, schedule: Schedule, draws: Array, runs: Indices, found: Array, *, seeks: bool = False
    ) -> None:
        board, enemy, state = self._board, self._enemy.start, self._state
        self._shots["seeks"] = seeks
        state[: len(self._start) // 8], state[len(self._start) // 8 :] = (
            np.frombuffer(self._start, np.int64),
            0,
        )
        orders, watches, hastes = schedule.orders, schedule.watches, schedule.hastes
        self.queues[:] = [
            (hastes.get(row, PATIENT), 0.0, len(orders.get(row, ())), watch, 0, 0, 0)
            for row in range(len(self.queues))
            for watch in [enemy + watches[row] if row in watches else -1]
        ]
        for row, targets in orders.items():
            self._orders[row, : len(targets)] = [enemy + target for target in targets]
        stack = np.empty((min(len(runs), len(self._game.missiles)), len(state)), np.int64)
        given = self._game, board.side, board.airspaces.arrays, board.threat_rule.records, self._best
        work = self._pair, self._shots, self._runs, self.queues, self._orders, *self._enemy_work
        _play(*(*given, *work, state, stack, draws, runs, found))
        board.threat_rule.check()


@compiled_in_place
def _play(
    game: Game,
    side: int,
    airspaces: tuple[Airspace, Airspace] | None,
    threat_rules: Records,
    best: Array,
    pair: Game,
    shots: Records,
    sharing: Records,
    queues: Records,
    orders: Indices,
    planner: Planner,
    to_us: Array,
    to_them: Array,
    cover: Indices,
    state: Indices,
    stack: Indices,
    draws: Array,
    runs: Indices,
    found: Array,
) -> None:
    """Play every run. With no runs, stop after the side's launches. ``state`` is the memory of a game."""
    clock, fighters, shot, shared, rule = game.clock[0], game.fighters, shots[0], sharing[0], threat_rules[0]
    own, enemy = (0, clock.blues) if side == BLUE else (clock.blues, 0)
    began, depth, shared.end = clock.tick, 0, len(runs)
    while True:
        # A result is seen on the tick after it arrives, since a tick's launches come before its results.
        if shared.stride_count and (clock.next_arrival < clock.tick or clock.tick >= clock.last_tick):
            first, alike = shared.first, _draw(game, draws, runs, shared)
            if alike < shared.end:
                shared.first = alike
                for word in range(len(state)):
                    stack[depth, word] = state[word]
                shared.first, shared.end, depth = first, alike, depth + 1
            rules.resolve(game)
            give_orders(game, own, enemy, queues, orders, best, cover)
        longest = _LONGEST_STRIDE * shot.fine + (clock.tick - began) // 50
        until, busy = clock.tick + longest, False
        for row in range(0 if clock.outcome else len(queues)):
            queue, shooter, shot.shooter = queues[row], fighters[own + row], own + row
            if not (shooter.alive and shooter.missiles):
                continue
            if len(runs) and shooter.inbound and not queue.orders and queue.watch >= 0:
                pressed = pressed_from(shooter, first_strike(game, shooter)[0], clock.tick_s)
                if pressed > clock.tick:
                    until = int(pressed) + 1 if pressed < until - 1 else until
                elif fighters[queue.watch].inbound < fighters[queue.watch].most_inbound:
                    orders[row, 0], queue.orders = queue.watch, 1
            while queue.orders and needs_a_look(
                game, shot, queue, orders[row, 0], best[row, orders[row, 0] - enemy], len(runs) > 0
            ):
                find_moment(clock, fighters, airspaces, rule, pair, shot)
                if shot.seeks:
                    changed = seek_better_shot(
                        game, airspaces, rule, pair, shot, row, enemy, queues, orders, best
                    )
                    if changed and not len(runs):
                        shot.seeks = 0
                        return
                if not launch_if_due(game, shot, queue, orders[row]):
                    break
                if shot.chance:
                    shared.cost += _MISSILE_COSTS
                    if shot.arrives_tick - began > shared.last_result:
                        shared.last_result = shot.arrives_tick - began
            rules.drop_holds(shooter)
            if queue.orders or queue.watch >= 0:
                rules.hold(game, shooter, fighters[orders[row, 0] if queue.orders else queue.watch], True)
            until = queue.look_tick if queue.orders and queue.look_tick < until else until
            busy = busy or queue.orders > 0 or (shooter.missiles > 0 and clock.flying > 0)
        if not len(runs):
            return
        if not clock.outcome and _is_armed(fighters, enemy, len(to_us), own, len(to_them)):
            if clock.tick >= shared.enemy_tick:
                launched = clock.launched
                _fill_threats(rule, fighters, own, enemy, to_us, to_them, shot)
                play_instant(game, 1 - side, to_us, to_them, planner)
                shared.enemy_tick = _enemy_wakes(game, enemy, to_us, longest, shot.fine)
                until = clock.tick if clock.launched > launched else until
            until, busy = shared.enemy_tick if shared.enemy_tick < until else until, True
        if busy and clock.tick < clock.last_tick and shared.stride_count < _MOST_STRIDES:
            until = clock.next_arrival + 1 if clock.next_arrival < until else until
            until = until if until > clock.tick + shot.fine else clock.tick + shot.fine
            motion.advance(
                game, airspaces, (until if until < clock.last_tick else clock.last_tick) - clock.tick
            )
            shared.stride_count, shot.steps = shared.stride_count + 1, shot.steps + len(fighters) // 2
            continue
        score = _score(game, own, len(queues))
        for place in range(shared.first, shared.end):
            found[0, runs[place]] = score + shared.cost + _SECOND_COSTS * shared.last_result * clock.tick_s
            found[1, runs[place]] = score
        if not depth:
            return
        depth -= 1
        for word in range(len(state)):
            state[word] = stack[depth, word]


@kernel_part
def _draw(game: Game, draws: Array, runs: Indices, shared: Record) -> int:
    """Give the arrivals the luck of the first run. Gather the runs that agree, and return their end."""
    end = shared.end
    for place in range(game.clock[0].flying):
        missile = game.missiles[place]
        if missile.arrives_tick > game.clock[0].tick:
            continue
        again, alike = missile.earlier_shots // DRAWS, shared.first
        for other in range(shared.first, end):
            draw = draws[runs[other], missile.target, missile.earlier_shots - again * DRAWS] * (
                1 + 7919 * again
            )
            draw -= int(draw)
            if other == shared.first:
                missile.draw = draw
            if (draw < missile.kill_probability) == (missile.draw < missile.kill_probability):
                runs[alike], runs[other] = runs[other], runs[alike]
                alike += 1
        end = alike
    return end


@kernel_part
def _is_armed(fighters: Records, enemy: int, enemies: int, own: int, owns: int) -> bool:
    """Tell whether the enemy has a missile, and anyone to fire it at."""
    armed = living = False
    for index in range(enemy, enemy + enemies):
        armed = armed or (fighters[index].alive and fighters[index].missiles > 0)
    for index in range(own, own + owns):
        living = living or fighters[index].alive
    return armed and living


@kernel_part
def _fill_threats(
    rule: Record, fighters: Records, own: int, enemy: int, to_us: Array, to_them: Array, shot: Record
) -> None:
    """Write the threats that ``instant`` reads: those among the living, and of its own only the armed."""
    for row in range(len(to_us)):
        for column in range(len(to_them)):
            theirs, ours = fighters[enemy + row], fighters[own + column]
            both = theirs.alive and ours.alive
            to_us[row, column] = threat_of(rule, theirs, ours) if both and theirs.missiles else 0.0
            to_them[column, row] = threat_of(rule, ours, theirs) if both else 0.0
    shot.steps += to_us.size // 4


@kernel_part
def _enemy_wakes(game: Game, enemy: int, to_us: Array, longest: int, fine: int) -> int:
    """Return the tick at which the enemy should plan again: when a missile that it holds might go."""
    clock, ticks = game.clock[0], longest
    for index in range(enemy, enemy + len(to_us)):
        shooter = game.fighters[index]
        for slot in range(shooter.pursuits):
            target = game.fighters[game.pursued[shooter.first_pursuit + slot]]
            wait = seconds_to_launch(clock, shooter, target) / clock.tick_s
            if wait < ticks and target.inbound < target.most_inbound:
                ticks = int(wait + 0.999) if wait > 0 else 0
    tick = clock.tick + ticks if clock.tick + ticks <= clock.next_arrival else clock.next_arrival + 1
    rest = to_us.size // _PAIRS_A_STRIDE * fine
    soonest = clock.tick + (rest if rest < longest else longest)
    return (just_before(tick, clock.tick, fine) if ticks < longest else tick) if tick > soonest else soonest


@kernel_part
def _score(game: Game, own: int, owns: int) -> float:
    """Return the enemies left plus own fighters lost. A missile still in the air counts by its chance."""
    clock, score = game.clock[0], 0.0
    for index in range(len(game.fighters)):
        fighter = game.fighters[index]
        lives = 1.0 if fighter.alive else 0.0
        for place in range(clock.flying if fighter.inbound else 0):
            missile = game.missiles[place]
            if missile.target == index and missile.arrives_tick <= clock.last_tick:
                lives *= 1 - missile.kill_probability
        score += 1 - lives if own <= index < own + owns else lives
    return score


def compile_ahead() -> None:
    """Compile or load the rollouts, so that another process finds them in the cache on its first tick.

    They are those for a scenario with an arena or zones, as ``default`` is.
    """
    from sim.engine.readout import Readout
    from sim.scenario.file import load_scenario
    from sim.threat.model import KONG

    scenario = load_scenario("default")
    airspaces, rule = Airspaces(scenario), ThreatRule(KONG, scenario.threat, Readout(scenario).ids)
    threats = np.zeros((len(scenario.blue.fighters), len(scenario.red.fighters)))
    board = Board(new_game(scenario, airspaces.waypoints()), BLUE, threats, threats.T, airspaces, rule)
    rollouts = Rollouts(board.game, BLUE, scenario.limits)
    rollouts.start_from(board, threats)
    rollouts.launches(Schedule())
