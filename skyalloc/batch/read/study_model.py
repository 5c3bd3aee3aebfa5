"""A study: which contenders run on which instances, how often and on what budget."""

import copy
import math
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, StringConstraints

from allocation.allocator import ALLOCATORS
from allocation.formats.options import FORBIDDEN
from allocation.generate import MATRIX_FAMILIES
from sim.policies.names import ENTRY_POINT_GROUP as POLICY_GROUP
from sim.scenario.generate import FORMATIONS
from sim.scenario.model import POLICIES, Count, Title
from sim.scenario.rules import MAX_FIGHTERS
from sim.threat.model import BUILT_IN
from sim.threat.model import ENTRY_POINT_GROUP as THREAT_MODEL_GROUP
from solvers.core.plugins import ENTRY_POINT_GROUP, is_plugin
from userfiles.documents.causes import Location, locate
from userfiles.documents.model import Conflict, Document, build_model, entries, format_version, number
from userfiles.documents.yaml_tree import fold_key
from userfiles.errors import Fault, suggestion

VERSION = 4
"""Versions 2 to 4 only add keys, so an earlier study reads as it is."""

MAX_RUNS = 1_000_000
MAX_INSTANCES = 10_000
MAX_CONTENDERS = 100
MAX_DESCRIPTION = 5000
MAX_GENERATED_CELLS = 100_000_000

OBJECT_PREFIX = "<python>:"
"""Starts the name that stands for a function, class or problem that was given from Python."""

NUMBER_KEYS = ("values", "stock", "cost", "allowed")
"""The table options that are each a file, a label or the numbers themselves."""

PLUGIN_KEYS = ("allocators", "policies", "threat_models")
"""The lists whose entries may name a user's code."""

_BUNDLED = (*ALLOCATORS, "qicca")


def _bundled_or_plugin(noun: str, bundled: Collection[str], group: str) -> AfterValidator:
    def check(name: str) -> str:
        if name.lower() in bundled:
            return name.lower()
        if not is_plugin(name, group=group):
            hint = suggestion(name.lower()[:40], bundled) or f"; choose from {', '.join(bundled)}"
            raise ValueError(f"unknown {noun} {name[:40]!r}{hint} (name your own as file.py:name)")
        return name

    return AfterValidator(check)


def _one_of(choices: Collection[str]) -> AfterValidator:
    def check(name: str) -> str:
        if name.lower() not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}, not {name[:40]!r}")
        return name.lower()

    return AfterValidator(check)


def _setting(value: Any) -> str | None:
    """Keep a value as the text that ``--set`` would take, with one spelling for each number."""
    if isinstance(value, list | dict):
        raise ValueError("must be one value; list several under 'sweep'")
    if value is None or (found := number(str(value))) is None:
        return value if value is None else str(value).strip()
    return str(int(found)) if found.is_integer() else repr(found)


def _blank(value: Any) -> float | str | None:
    if value is None or str(value).strip().lower() == FORBIDDEN:
        return value and FORBIDDEN
    if (found := number(str(value))) is None or not 0 <= found <= 1:
        raise ValueError(f"must be a probability from 0 to 1, or {FORBIDDEN}, not {str(value)[:40]!r}")
    return found


def _setting_names(value: Any) -> Any:
    if not isinstance(value, dict):
        return {} if value is None else value
    folded = {fold_key(str(key)): item for key, item in value.items()}
    if len(folded) < len(value):
        raise ValueError("names one setting twice")
    return folded


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(set(values)) < len(values):
        raise ValueError("lists one value twice")
    return values


def _printable(text: str) -> str:
    if any(unicodedata.category(letter) == "Cc" for letter in text):
        raise ValueError("must not hold control characters; in double quotes, write paths with /")
    return text


_one_or_more = BeforeValidator(lambda value: [value] if isinstance(value, str | dict) else value)
_by_name = BeforeValidator(lambda value: {"name": value} if isinstance(value, str) else value)
_by_file = BeforeValidator(lambda value: {"file": value} if isinstance(value, str) else value)
_as_text = BeforeValidator(lambda value: ",".join(map(str, value)) if isinstance(value, list) else value)

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1), AfterValidator(_printable)]
Setting = Annotated[str | None, BeforeValidator(_setting)]
Sweep = Annotated[tuple[Setting, ...], Field(min_length=1), _one_or_more, AfterValidator(_distinct)]
Numbers = Annotated[Name | None, _as_text]
Preset = Literal["paper", "search", "tuned"]
Seconds = Annotated[float, Field(gt=0, le=1_000_000)]
Seed = Annotated[int, Field(ge=0, le=10**15)]


class _WithSettings(Document):
    """Settings to change, and settings to try at several values.

    Attributes:
        set: Settings to change, by name. A study's hold for every allocator that has them, unless that
            allocator sets its own.
        sweep: For each setting, a list of values. Every combination is tried.
    """

    set: Annotated[dict[str, Setting], BeforeValidator(_setting_names)] = {}  # noqa: RUF012
    sweep: Annotated[dict[str, Sweep], BeforeValidator(_setting_names)] = {}  # noqa: RUF012

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Conflict]:
        for key in entries(given.get("set")).keys() & entries(given.get("sweep")).keys():
            yield ("sweep", key), "is also under 'set'; keep one"


class AllocatorEntry(_WithSettings):
    """One allocator or solver. What it does not set comes from the study.

    Attributes:
        name: A bundled name, ``file.py:name``, ``module:name`` or an entry point.
        label: Its name in the report.
        preset: The one preset to run it in, in place of the study's ``presets``.
    """

    name: Annotated[Name, _bundled_or_plugin("allocator", _BUNDLED, ENTRY_POINT_GROUP)]
    label: Title = ""
    preset: Preset | None = None


class PolicyEntry(Document):
    """One policy for blue."""

    name: Annotated[Name, _bundled_or_plugin("policy", POLICIES, POLICY_GROUP)]
    label: Title = ""


class ThreatModelEntry(Document):
    """One threat model, which holds for both sides."""

    name: Annotated[Name, _bundled_or_plugin("threat model", (BUILT_IN,), THREAT_MODEL_GROUP)]
    label: Title = ""


class TableKeys(Document):
    """How to read a matrix. The keys are those of ``TableOptions``."""

    values: Numbers = None
    stock: Numbers = None
    cost: Numbers = None
    allowed: Numbers = None
    sheet: Name | None = None
    rows: Name | None = None
    header: bool | None = None
    index: bool | None = None
    percent: bool | None = None
    survival: bool | None = None
    blank: Annotated[float | str | None, BeforeValidator(_blank)] = None
    skip: Annotated[tuple[Name, ...], _one_or_more] = ()
    keep: Annotated[tuple[Name, ...], _one_or_more] = ()

    def options(self) -> dict[str, Any]:
        """Return the keys that are given."""
        return self.model_dump(include=set(TableKeys.model_fields), exclude_defaults=True)


class InstanceEntry(TableKeys):
    """A file, folder or bundled name. How to read it comes from the study's ``table``, unless given here."""

    file: Name


class ScenarioFamily(Document):
    """``count`` generated scenarios of one size and formation, from consecutive seeds.

    Attributes:
        blue: The number of blue fighters.
        red: The number of red fighters.
        formation: One of the formations of ``skyalloc generate``.
        count: How many scenarios to make.
        first_seed: The seed of the first. The others follow on from it.
        missiles: The missiles of each blue fighter.
        red_missiles: The missiles of each red fighter.
    """

    blue: int = Field(ge=1, le=MAX_FIGHTERS)
    red: int = Field(ge=1, le=MAX_FIGHTERS)
    formation: Annotated[Name, _one_of(FORMATIONS)] = "line"
    count: int = Field(1, ge=1, le=MAX_INSTANCES)
    first_seed: Seed = 0
    missiles: Count = 4
    red_missiles: Count = 0


class MatrixFamily(Document):
    """``count`` generated matrices of one size and family, from consecutive seeds.

    Attributes:
        shooters: The number of shooters.
        targets: The number of targets.
        family: How the kill probabilities are drawn.
        count: How many matrices to make.
        first_seed: The seed of the first. The others follow on from it.
        missiles: The missiles of each shooter.
        cost: The mean cost of a shot.
        allowed: The chance that a pair may be fired at.
    """

    shooters: int = Field(ge=1, le=10_000)
    targets: int = Field(ge=1, le=10_000)
    family: Annotated[Name, _one_of(MATRIX_FAMILIES)] = "uniform"
    count: int = Field(1, ge=1, le=MAX_INSTANCES)
    first_seed: Seed = 0
    missiles: int = Field(1, ge=1, le=100)
    cost: float = Field(0.0, ge=0, le=1_000_000)
    allowed: float = Field(1.0, gt=0, le=1)


class ClaimEntry(Document):
    """An order of allocators that the study sets out to test.

    Attributes:
        text: The claim in a sentence, with who makes it.
        order: The names or labels of two or more allocators, with the one that is claimed to be best first.
        preset: The preset in which they are compared.
    """

    text: Annotated[Name, StringConstraints(max_length=500)]
    order: Annotated[
        tuple[Name, ...], Field(min_length=2, max_length=MAX_CONTENDERS), AfterValidator(_distinct)
    ]
    preset: Preset = "paper"


class Study(_WithSettings):
    """Every allocator runs under every policy and threat model, on every instance with every seed.

    Attributes:
        version: The version of the file format.
        name: The report's title. By default it is the file's name.
        description: Text for the report.
        claim: An order of allocators to test. The verdict leads with whether it holds.
        kind: ``allocation`` or ``engagement``. By default it is ``allocation``, or ``engagement`` if there
            are ``policies``. Leave it out for test problems.
        instances: Files, folders and bundled names. An entry may also be a mapping of ``file`` and any key of
            ``table``, which then holds for that file alone.
        table: How to read the matrices, such as ``{values: values.csv, cost: 2, blank: forbidden}``.
        generate: Scenarios to generate.
        matrices: Matrices to generate.
        allocators: Names, or mappings. By default the main ones for the kind of run are compared.
        policies: Blue's policies, as names or mappings. By default blue plays each scenario's own.
        threat_models: Names, or mappings. By default there is only ``kong``.
        presets: Each allocator that has presets runs in each of these.
        seeds: How many seeds each contender gets on each instance.
        first_seed: The first of those seeds.
        evaluations: The budget of each search. By default it is what ``allocate`` or ``optimize`` would use.
        time_limit_s: The seconds that each search may take.
        timeout_s: A run fails after this long, plus any time limit, without finishing a generation or a tick.
        memory_limit_mb: A run fails if it adds more than this to its worker's memory, compiling included.
            Linux only.
        bound_time_limit_s: The seconds for each bound, and for ``exact`` if there is no other time limit.
        target_gap: In allocation, the verdict says who reaches this gap sooner.
    """

    version: Annotated[int, format_version(VERSION)] = VERSION
    name: Title = ""
    description: Annotated[str, StringConstraints(max_length=MAX_DESCRIPTION)] = ""
    claim: ClaimEntry | None = None
    kind: Literal["allocation", "engagement"] | None = None
    instances: Annotated[
        tuple[Annotated[InstanceEntry, _by_file], ...], Field(max_length=MAX_INSTANCES), _one_or_more
    ] = ()
    table: TableKeys = TableKeys()
    generate: Annotated[tuple[ScenarioFamily, ...], Field(max_length=MAX_INSTANCES), _one_or_more] = ()
    matrices: Annotated[tuple[MatrixFamily, ...], Field(max_length=MAX_INSTANCES), _one_or_more] = ()
    allocators: Annotated[
        tuple[Annotated[AllocatorEntry, _by_name], ...], Field(max_length=MAX_CONTENDERS), _one_or_more
    ] = ()
    policies: Annotated[
        tuple[Annotated[PolicyEntry, _by_name], ...], Field(max_length=MAX_CONTENDERS), _one_or_more
    ] = ()
    threat_models: Annotated[
        tuple[Annotated[ThreatModelEntry, _by_name], ...], Field(max_length=MAX_CONTENDERS), _one_or_more
    ] = ()
    presets: Annotated[tuple[Preset, ...], Field(min_length=1), _one_or_more, AfterValidator(_distinct)] = (
        "tuned",
    )
    seeds: int = Field(10, ge=1, le=MAX_RUNS)
    first_seed: Seed = 0
    evaluations: Annotated[int, Field(ge=1, le=10**12)] | None = None
    time_limit_s: Seconds | None = None
    timeout_s: Seconds = 60.0
    memory_limit_mb: Annotated[int, Field(ge=1, le=10**9)] | None = None
    bound_time_limit_s: Seconds = 60.0
    target_gap: float = Field(0.01, ge=0)

    _file: str | None = PrivateAttr(None)
    _tree: dict[str, Any] = PrivateAttr({})
    _objects: dict[str, Any] = PrivateAttr({})

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Conflict]:
        yield from super().conflicts(given)
        if not given.keys() & {"instances", "generate", "matrices"}:
            yield ("instances",), "is required, unless there is 'generate' or 'matrices'"
        if given.get("policies") and given.get("kind") == "allocation":
            yield ("policies",), "need whole engagements, so the kind cannot be allocation"
        if given.get("threat_models") and given.get("matrices"):
            yield ("threat_models",), "need scenarios, and 'matrices' have their probabilities already"

    @property
    def run_kind(self) -> Literal["allocation", "engagement"] | None:
        """The kind that is asked for. To name policies is to ask for engagements."""
        return "engagement" if self.policies else self.kind

    def with_origin(self, file: str | None, tree: dict[str, Any]) -> "Study":
        """Return a copy that can give the file and line of a fault that is found later."""
        study = self.model_copy()
        study._file, study._tree = file, tree
        return study

    @property
    def objects(self) -> Mapping[str, Any]:
        """What each name that starts with ``OBJECT_PREFIX`` stands for."""
        return self._objects

    def plugin_names(self) -> list[str]:
        """Return every name that may stand for a user's code."""
        return [entry.name for key in PLUGIN_KEYS for entry in getattr(self, key)]

    def with_objects(self, objects: Mapping[str, Any]) -> "Study":
        """Return a copy whose names can stand for Python objects."""
        study = self.model_copy()
        study._objects = dict(objects)
        return study

    def overridden(self, flags: Mapping[str, Any]) -> "Study":
        """Return the study with some keys replaced. Settings and table options are replaced one by one."""
        changed = entries(flags.get("set")).keys() | entries(flags.get("sweep")).keys()
        data = self.model_dump(exclude_unset=True) | dict(flags)
        for key in ("set", "sweep"):
            kept = {name: value for name, value in getattr(self, key).items() if name not in changed}
            data[key] = kept | flags.get(key, {})
        data["table"] = self.table.options() | flags.get("table", {})
        tree = copy.copy(self._tree)
        for key in [key for key in tree if fold_key(key) in flags]:
            del tree[key]
        return build_model(data, Study).with_origin(self._file, tree)

    def fault(self, location: Location, cause: str) -> Fault:
        """Return a fault at a key of the study's file, or with no place if a flag gave the key."""
        if location[0] not in entries(self._tree):
            return Fault(cause)
        return Fault(cause, self._file, *locate(self._tree, location))

    def size_faults(self, instances: int, contenders: int) -> list[Fault]:
        """Check the counts against the limits of a study."""
        cells = sum(each.count * each.shooters * each.targets for each in self.matrices)
        listing = "generate" if self.generate else "matrices" if self.matrices else "instances"
        sizes: tuple[tuple[Location, str, int, int], ...] = (
            ((listing,), "instances", instances, MAX_INSTANCES),
            (("matrices",), "generated probabilities", cells, MAX_GENERATED_CELLS),
            (("allocators",), "allocators, with policies, presets and sweeps", contenders, MAX_CONTENDERS),
            (("seeds",), "runs", math.prod((instances, contenders, self.seeds)), MAX_RUNS),
        )
        return [
            self.fault(location, f"the study has {count:,} {noun}, over the limit of {most:,}")
            for location, noun, count, most in sizes
            if count > most
        ]
