"""The settings of what the presets add around every solver that serves as an allocator."""

from collections.abc import Mapping

from pydantic import Field

from solvers.core.errors import SettingError
from solvers.core.protocol import Method, Parameters, Settings

NEIGHBOURS = 24
"""The targets that a shooter tries first in local search, for each of its missiles."""


class Additions(Settings):
    """The defaults are what ``tuned`` gives every solver."""

    trim: bool = Field(default=True, description="Leave out missiles that no best plan needs")
    greedy_start: bool = Field(
        default=True, description="Start from the greedy plan. Unless set, it is off when polish is off"
    )
    repair: bool = Field(
        default=True, description="Move missiles until a plan keeps its limits, before scoring it"
    )
    polish: bool = Field(
        default=True, description="Improve feasible plans by moves, swaps and cyclic exchanges"
    )
    polish_share: float = Field(
        default=0.5, gt=0, le=1, description="The share of each batch polished, best first"
    )
    polish_effort: int = Field(
        default=50_000, ge=1, description="Moves that polishing may price, per evaluation"
    )
    polish_neighbours: int = Field(
        default=NEIGHBOURS, ge=0, description="Targets that polishing tries first for a missile, or 0 for all"
    )
    auctions: bool = Field(
        default=False, description="On a large problem, add plans from auctions of missiles to targets"
    )
    auction_rounds: int = Field(default=150, ge=1, le=100_000, description="Rounds of bids in each auction")


RESERVED = ("repair", "polish", "polish_share", "polish_effort")
"""Names that always mean an addition. Any other that a user's solver has as a setting is the solver's."""

BY_PRESET = {
    "paper": Additions(trim=False, greedy_start=False, repair=False, polish=False),
    "search": Additions(greedy_start=False, polish=False),
    "tuned": Additions(),
}
"""What each preset adds round a solver. A preset of a user's own has the additions of ``tuned``."""

_AUCTIONS = Additions(auctions=True)
_ANNEALING = Additions(polish=False)
_OWN = {
    ("adcqga", "tuned"): _AUCTIONS,
    ("dcqga", "tuned"): _AUCTIONS,
    ("sa", "tuned"): _ANNEALING,
    ("sa", "paper"): _ANNEALING,
}

# Local search undoes a small step, so with it steps are larger. A double-chain method also takes more
# Q-bits from its best individual, since few plans of a large problem are polished.
_DOUBLE_CHAIN = {"population": 50, "turning": 20.0, "turning_share": 0.2, "pull": 4.0}
_WITH_POLISH = {"adcqga": _DOUBLE_CHAIN, "dcqga": _DOUBLE_CHAIN, "ils": {"changes": 20, "changes_share": 0.2}}


def configure(
    name: str, method: Method, preset: str, settings: Mapping[str, object]
) -> tuple[Parameters, Additions]:
    """Apply each of ``settings`` to the solver's preset or to the additions, whichever has it."""
    parameters = method.preset(preset, categorical=True)
    additions = _OWN.get((name, preset), BY_PRESET.get(preset, BY_PRESET["tuned"]))
    fields = type(parameters).model_fields
    own = {key: value for key, value in settings.items() if key in fields and key not in RESERVED}
    if settings:
        for key in settings:
            if key not in fields and key not in Additions.model_fields:
                raise SettingError.unknown("setting", key, [*fields, *Additions.model_fields])
        added = {key: value for key, value in settings.items() if key not in own}
        if additions.polish and not additions.updated(added).polish:
            additions = additions.updated({"greedy_start": False, "auctions": False})
        additions = additions.updated(added)
    if preset == "tuned" and additions.polish:
        parameters = parameters.model_copy(update=_WITH_POLISH.get(name))
    return parameters.updated(own) if own else parameters, additions
