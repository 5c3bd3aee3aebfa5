"""An engagement's random streams. Combat, search and policies share nothing, and all follow from one seed."""

from functools import lru_cache

import numpy as np

from sim.engine.state import Game
from sim.scenario.model import SideName
from solvers.core.jit import kernel_part

_SEARCH, _COMBAT, _POLICY = 1, 2, 3
_BLUE, _RED = 1, 2
_SIDES = {"blue": _BLUE, "red": _RED}

# A draw is the first number of NumPy's PCG64, seeded by SeedSequence(seed, spawn_key=(_COMBAT, side, target,
# shot)). Kernels can call neither, so the last steps are written out here. They work on words of 32 bits,
# which give the same in Python's integers and in a kernel's.
_WORD = 0xFFFFFFFF
_MIX_START, _MIX_STEP, _OUT_START, _OUT_STEP = 0x43B0D7E5, 0x931E8875, 0x8B51F9DD, 0x58F38DED
_MIX_LEFT, _MIX_RIGHT = 0xCA01F9DD, 0x4973F715
_PCG_MULTIPLIER = 0x9FCCF645, 0x4385DF64, 0x1FC65DA4, 0x2360ED05

_Words = tuple[int, int, int, int]
"""A number of 128 bits, the lowest word first."""

CombatKey = tuple[int, int, int, int, int]
"""All that the draws need of a seed: the four words of SeedSequence's pool, and the state of its hash."""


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
    return _draw(combat_key(seed), _SIDES[side], int(target), int(shot))


@lru_cache(maxsize=16)
def combat_key(seed: int) -> CombatKey:
    """Return a seed of any size in the form that kernels take."""
    words = max(4, (int(seed).bit_length() + 31) // 32) + 1
    pool = np.random.SeedSequence(seed, spawn_key=(_COMBAT,)).pool.tolist()
    return *pool, _MIX_START * pow(_MIX_STEP, 4 * words, 2**32) & _WORD  # type: ignore[return-value]


@kernel_part
def draw_arrivals_by_key(game: Game, key: CombatKey) -> None:
    """Do in a kernel what ``draw_arrivals`` does."""
    clock = game.clock[0]
    for place in range(clock.flying if clock.next_arrival <= clock.tick else 0):
        missile = game.missiles[place]
        if missile.arrives_tick <= clock.tick:
            side, first = (_BLUE, clock.blues) if missile.target >= clock.blues else (_RED, 0)
            missile.draw = _draw(key, side, missile.target - first, missile.earlier_shots)


@kernel_part
def _draw(key: CombatKey, side: int, target: int, shot: int) -> float:
    pool, factor = (key[0], key[1], key[2], key[3]), key[4]
    for entropy in (side, target, shot):
        for _ in range(4):
            hashed, factor = _hash(entropy, factor, _MIX_STEP)
            mixed = ((_MIX_LEFT * pool[0] & _WORD) - (_MIX_RIGHT * hashed & _WORD)) & _WORD
            pool = pool[1], pool[2], pool[3], mixed ^ mixed >> 16
    start, factor = _seed_words(pool, _OUT_START)
    a, b, c, d = _seed_words(pool, factor)[0]
    increment = 2 * a + 1 & _WORD, 2 * b + (a >> 31) & _WORD, 2 * c + (b >> 31) & _WORD, 2 * d + (c >> 31)
    state = _multiply_add(start, (1, 0, 0, 0), increment)
    for _ in range(2):
        state = _multiply_add(state, _PCG_MULTIPLIER, increment)
    low, high, turn = state[0] ^ state[2], state[1] ^ state[3], state[3] >> 26
    if turn >= 32:
        low, high, turn = high, low, turn - 32
    low, high = (low >> turn | high << 32 - turn) & _WORD, (high >> turn | low << 32 - turn) & _WORD
    return (high << 21 | low >> 11) / 2.0**53


@kernel_part
def _hash(word: int, factor: int, step: int) -> tuple[int, int]:
    following = factor * step & _WORD
    word = (word ^ factor) * following & _WORD
    return word ^ word >> 16, following


@kernel_part
def _seed_words(pool: _Words, factor: int) -> tuple[_Words, int]:
    """Return the next 128 bits that a pool gives. PCG64 takes the first two words as the higher."""
    for _ in range(4):
        hashed, factor = _hash(pool[0], factor, _OUT_STEP)
        pool = pool[1], pool[2], pool[3], hashed
    return (pool[2], pool[3], pool[0], pool[1]), factor


@kernel_part
def _multiply_add(one: _Words, other: _Words, added: _Words) -> _Words:
    result, carry = added, 0
    for column in range(4):
        total, carry = carry + added[column], 0
        for place in range(column + 1):
            product = one[place] * other[column - place]
            total, carry = total + (product & _WORD), carry + (product >> 32 & _WORD)
        result, carry = (result[1], result[2], result[3], total & _WORD), carry + (total >> 32)
    return result
