"""An engagement's random streams. Combat, search and policies share nothing, and all follow from one seed."""

import numpy as np

from sim.engine.state import Game
from sim.scenario.model import SideName

_SEARCH, _COMBAT, _POLICY = 1, 2, 3
_SIDES = {"blue": 1, "red": 2}


def search_seed(seed: int, side: SideName, tick: int) -> int:
    """Return the seed of one tick's search. Blue's opening plan is the one ``allocate`` gives."""
    if side == "blue" and tick == 0:
        return seed
    return int(np.random.SeedSequence(seed, spawn_key=(_SEARCH, _SIDES[side], tick)).generate_state(1)[0])


def policy_stream(seed: int, side: SideName) -> np.random.Generator:
    """Return the generator of a side's policy. It is seeded from a hash, so it does not hold the seed."""
    hashed = np.random.SeedSequence(seed, spawn_key=(_POLICY, _SIDES[side])).generate_state(4)
    return np.random.default_rng(hashed)


def draw_arrivals(game: Game, seed: int) -> None:
    """Give each missile that has arrived its ``draw``, for the rules to resolve."""
    tick = game.clock["tick"].item()
    if game.clock["next_arrival"].item() > tick:
        return
    blues, flying = game.clock["blues"].item(), game.missiles[: game.clock["flying"].item()]
    for place in (flying["arrives_tick"] <= tick).nonzero()[0].tolist():
        target, shot = flying["target"].item(place), flying["earlier_shots"].item(place)
        aimed = ("blue", target - blues) if target >= blues else ("red", target)
        flying["draw"][place] = luck(seed, *aimed, shot)  # type: ignore[arg-type]


def luck(seed: int, side: SideName, target: int, shot: int) -> float:
    """Return the draw, from 0 to 1, that decides a side's ``shot``-th missile at a target.

    It belongs to the target, not to the order of launches, so two allocators meet the same luck however
    their plans differ. The missile hits if the draw is under its kill probability.
    """
    sequence = np.random.SeedSequence(seed, spawn_key=(_COMBAT, _SIDES[side], target, shot))
    return (np.random.PCG64(sequence).random_raw() >> 11) / 2**53  # what Generator.random makes of it
