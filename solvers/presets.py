"""What each method's presets ``tuned`` and ``search`` change. ``paper`` is the defaults, with no addition."""

# ruff: noqa: C408
import math
from collections.abc import Callable, Mapping

from solvers.additions import for_fatemeh, for_hossain, for_kong, for_shang, for_zhang
from solvers.baselines import ga, random_search
from solvers.core.protocol import Method, Parameters, Solver, unknown_preset
from solvers.papers import hossain, zhang_2014

Changes = Mapping[str, object]

_SHARED = {"constraints": "shrinking", "oscillation": True, "write_back": True, "restart": True}
_CHAINS = _SHARED | dict(population=50, mutation=0.002, selection=True, differences=True, side_chains=0.03)
_SWARM = _SHARED | dict(principal_axes=0.9, beta_start=0.9, beta_end=0.4)
_KEEP = {"write_back": True, "keep_better": True}
_KONG = _KEEP | dict(
    gradient="difference", population=200, steps="difference", adapt_scale=True, shrink_tolerance=True
)
_STARTS = dict(restarts=30, restart=True, finish=True, grow_population=True, broaden=10, side_chains=0.03)

TUNED: dict[str, Changes] = {
    # Copies of the best close up the differences that tuned steps are made of, so replacement is rare.
    "adcqga": _KONG | _STARTS | dict(replacement=0.01),
    "dcqga": _KONG | _STARTS,
    "ga": _KEEP,
    "random": {},
    "fcqiea": _CHAINS,
    "tcqiea": _CHAINS,
    "qea": _SHARED | dict(step=0.05, mutation=0, gray=True, margin=2.0, drift=True),
    "hrcqea": _SHARED
    | dict(population=40, fine_searches=1, coarse_searches=1)
    | dict(step_control=True, whole_steps=True, differences=4, drift=True),
    "sp-qpso": _SWARM | dict(points=25),
    "qpso": _SWARM | dict(population=40),
    "sp-uci": _SHARED | dict(complexes=4),
    "qicca": dict(population=10, clones=2, final_step=0.05, threshold=0.1, offspring=20)
    | dict(archive=100, exchange=0.9, predict=True),
}

TUNED_FOR_LABELS: dict[str, Changes] = {
    "adcqga": _KEEP | dict(population=24, step=math.pi, steps="random"),
    "dcqga": _KEEP | dict(population=24, step=math.pi, steps="random"),
    "ga": _KEEP | dict(population=32, mutations=2.0),
    # Labels have no geometry for a tessellation or a principal axis to find.
    "sp-qpso": _SWARM | dict(points=15, cvt=False, dimension_check=False),
    # With hundreds of labels, 2n + 1 points a complex would spend the budget on the first population.
    "sp-uci": _SHARED | dict(complexes=10, points=5, dimension_check=False),
}
"""What takes the place of a row of ``TUNED`` where the variables are labels, as in allocation."""

SEARCH: dict[str, Changes] = {
    "adcqga": dict(population=2, step=1.3, mutation=0.794, turning=1.61, pull=2.08, side_chains=0.011)
    | dict(max_rotations=8, replacement=0.0262),
    "dcqga": dict(population=2, step=1.04, mutation=0.0292, turning=2.52, pull=0.19, side_chains=0.0168),
    "ga": dict(population=8, crossover=0.944, mutations=1.47),
}
"""What an allocator's ``search`` changes in its ``tuned``, where the variables are labels.

These, and those of ``ils``, are what ``skyalloc tune search-tuning --trials 100`` finds.
"""

_PRINTED: dict[str, tuple[Callable[..., Solver], type[Parameters], Changes]] = {
    "adcqga": (for_kong.Adcqga, for_kong.AdcqgaParameters, {}),
    "dcqga": (for_kong.Dcqga, for_kong.DcqgaParameters, {}),
    "ga": (ga.GeneticAlgorithm, ga.GaParameters, {}),
    "random": (random_search.RandomSearch, random_search.RandomParameters, {}),
    "fcqiea": (for_zhang.Fcqiea, for_zhang.ChainParameters, {}),
    "tcqiea": (for_zhang.Tcqiea, for_zhang.ChainParameters, zhang_2014.THREE_CHAINS),
    "qea": (for_zhang.Qea, for_zhang.QeaParameters, {}),
    "hrcqea": (for_hossain.Hrcqea, for_hossain.HrcqeaParameters, {}),
    "sp-qpso": (for_fatemeh.SpQpso, for_fatemeh.SpQpsoParameters, for_fatemeh.PENALTY),
    "qpso": (for_fatemeh.Qpso, for_fatemeh.QpsoParameters, for_fatemeh.PENALTY),
    "sp-uci": (for_fatemeh.SpUci, for_fatemeh.SpUciParameters, for_fatemeh.PENALTY),
}


def _method(name: str) -> Method:
    solver, parameters, printed = _PRINTED[name]
    paper = parameters().updated(printed)
    labels = {"tuned": paper.updated(TUNED_FOR_LABELS.get(name, TUNED[name]))}
    labels["search"] = labels["tuned"].updated(SEARCH.get(name, {}))
    if name == "hrcqea":
        labels["paper"] = paper.updated(hossain.COMBINATORIAL)
    return Method(solver, {"paper": paper, "tuned": paper.updated(TUNED[name])}, labels)


METHODS = {name: _method(name) for name in _PRINTED}


def qicca_parameters(preset: str = "tuned", settings: Changes | None = None) -> for_shang.QiccaParameters:
    """Return a preset of QICCA, with ``settings`` in place of single parameters."""
    presets = {"paper": {}, "tuned": TUNED["qicca"]}
    if preset not in presets:
        raise unknown_preset(preset, presets)
    return for_shang.QiccaParameters.model_construct().updated({**presets[preset], **(settings or {})})
