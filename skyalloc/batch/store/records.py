"""What a batch folder's ``study.json`` stores: the design of its study."""

import hashlib
import json
from typing import Any, Final, Literal, Self

from pydantic import BaseModel, ConfigDict

from skyalloc.batch.kinds import KINDS, Kind, KindName

FORMAT: Final = "skyalloc-batch"
FORMAT_VERSION = 4
"""Versions 2 to 4 only add fields, each with a default that holds for an earlier folder."""

CHANGED_MEANWHILE = "changed"
"""Stands for the hash of a file that changed while the runs were being made."""

CONDITIONS = ("kind", "time_limit", "bound_time_limit", "target_gap")
"""The fields of a design on which every run depends."""

FAILURE_LIMITS = ("timeout", "memory_limit_mb")
"""The fields of a design that decide only whether a run fails."""

_LATER_SETTINGS = {"auctions": False, "auction_rounds": 150, "broaden": 1}
"""Settings that earlier releases lacked, each at the value that changes nothing."""

_FORMAT_OF_TODAYS_LOOKAHEAD = 3
_FORMAT_OF_LOOKAHEAD_UNDER_USERS_MODELS = 4


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


def code_of(named: "Contender | PolicyRecord | ThreatModelRecord") -> str:
    """Identify the code that a name runs. A plug-in is a name within its source files, wherever those are."""
    return f"{named.sha256}:{named.name.rpartition(':')[2]}" if named.sha256 else named.name


class Instance(_Stored):
    """``source`` is where it came from, and ``evaluations`` is the budget of every run on it.

    ``read`` says what was read from a file: its shooters, missiles, targets and values.
    ``policy`` and ``red_policy`` are the scenario's own, in an engagement. Version 1 had only ``instant``.
    ``threat_model`` is a label. A study that names threat models holds each scenario once under each.
    """

    name: str
    source: str
    description: str
    read: str = ""
    sha256: str | None = None
    evaluations: int | None = None
    policy: str = "instant"
    red_policy: str = "instant"
    threat_model: str = ""


class ThreatModelRecord(_Stored):
    """A threat model that the study names. ``sha256`` is the hash of a plug-in's source files."""

    label: str
    name: str
    sha256: str | None = None


class FilesRead(_Stored):
    """The hash of each file that a plug-in read, by its path.

    ``place`` is the plug-in's own file and the current folder. From elsewhere it may read other files.
    """

    place: tuple[str, str]
    sha256: dict[str, str]


class PolicyRecord(_Stored):
    """Blue's policy, with the labels that it and its allocator have when each stands alone."""

    name: str
    label: str
    allocator_label: str
    sha256: str | None = None


class Contender(_Stored):
    """One allocator with one preset and one choice of settings.

    ``settings`` are the changes that the study asks for, and ``parameters`` is every value in force.
    ``sha256`` is the hash of a plug-in's source files. With no ``policy``, blue plays the scenario's own.
    """

    label: str
    name: str
    preset: str
    settings: dict[str, Any]
    parameters: dict[str, Any]
    sha256: str | None = None
    policy: PolicyRecord | None = None

    def allocator_key(self) -> tuple[str, str, str]:
        """Return all that decides what the allocator does. Its label is no part of that."""
        as_stored = json.loads(self.model_dump_json(include={"parameters"}))["parameters"]
        return code_of(self), self.preset, json.dumps(_LATER_SETTINGS | as_stored, sort_keys=True)


class Claim(_Stored):
    """What a study sets out to test: that in ``preset``, the allocators of ``order`` rank so, best first."""

    text: str
    preset: str
    order: tuple[str, ...]


class Design(_Stored):
    """Everything that decides the results of a study. It is the folder's ``study.json``.

    ``command`` holds the arguments that were typed after ``skyalloc batch``, and is empty for a Python call.
    Neither it nor ``claim`` decides any result, so a folder takes the latest of each.
    ``changed_variables`` holds the roles of the plug-ins whose variables the calling program had changed.
    """

    format: Literal["skyalloc-batch"] = FORMAT
    version: int = FORMAT_VERSION
    name: str
    description: str
    skyalloc: str
    kind: KindName
    first_seed: int
    seeds: int
    time_limit: float | None
    timeout: float
    memory_limit_mb: int | None = None
    bound_time_limit: float
    target_gap: float
    instances: tuple[Instance, ...]
    contenders: tuple[Contender, ...]
    threat_models: tuple[ThreatModelRecord, ...] = ()
    environments: tuple[dict[str, str], ...] = ()
    files_read: dict[str, FilesRead] = {}
    changed_variables: tuple[str, ...] = ()
    command: tuple[str, ...] = ()
    claim: Claim | None = None

    @property
    def runs(self) -> int:
        """The number of runs in the study."""
        return len(self.instances) * self.seeds * len(self.contenders)

    @property
    def wording(self) -> Kind:
        """The words and formats of the study's kind, with the noun for what it compares."""
        played = {(each.policy.label, each.policy.allocator_label) for each in self.contenders if each.policy}
        if not played:
            return KINDS[self.kind]
        crossed = len({allocator for _, allocator in played}) > 1
        return KINDS[self.kind]._replace(contender="combination" if crossed else "policy")

    def title(self, instance: Instance) -> str:
        """Return an instance's name, with its threat model if the study has several."""
        several = len(self.threat_models) > 1
        return f"{instance.name} under {instance.threat_model}" if several else instance.name

    def number(self, instance: int, repeat: int, contender: int) -> int:
        """Return a run's number. Contenders take turns, so a busy spell slows them all alike."""
        return (instance * self.seeds + repeat) * len(self.contenders) + contender

    def place(self, number: int) -> tuple[int, int, int]:
        """Return the instance, repeat and contender of a run."""
        rest, contender = divmod(number, len(self.contenders))
        return *divmod(rest, self.seeds), contender

    def shared_settings(self) -> dict[str, Any]:
        """Return the changes that hold for every contender that has the setting, which labels leave out."""
        return {
            key: value
            for contender in self.contenders
            for key, value in contender.settings.items()
            if all(other.settings.get(key) == value for other in self.contenders if key in other.parameters)
        }

    def by_additions(self) -> dict[str, list[str]]:
        """Group the labels of the contenders that can have repair and polish by which of those were on."""
        groups: dict[str, list[str]] = {}
        for contender in self.contenders:
            if contender.parameters.keys() >= {"repair", "polish"}:
                repair, polish = (
                    "on" if contender.parameters[key] else "off" for key in ("repair", "polish")
                )
                groups.setdefault(f"Repair {repair}, polish {polish}", []).append(contender.label)
        return groups

    def model_role(self, instance: int) -> str | None:
        """Return the role of an instance's threat model, such as "threat model near", if it is a plug-in."""
        label = self.instances[instance].threat_model
        is_users = any(each.label == label and each.sha256 for each in self.threat_models)
        return f"threat model {label}" if is_users else None

    def contender_roles(self, index: int) -> tuple[str | None, str | None]:
        """Return the roles of a contender's allocator and of its policy, each only if it is a plug-in."""
        contender = self.contenders[index]
        policy = contender.policy
        label = policy.allocator_label if policy else contender.label
        return (
            f"{KINDS[self.kind].contender} {label}" if contender.sha256 else None,
            f"policy {policy.label}" if policy and policy.sha256 else None,
        )

    def repeats_release_of(self, stored: Self) -> bool:
        """Tell whether this release makes the same runs as the one that wrote ``stored``.

        That holds for those of earlier formats, except where ``lookahead`` played before it was changed.
        """
        if stored.version >= self.version:
            return (stored.skyalloc, stored.version) == (self.skyalloc, self.version)
        users_model = any(each.sha256 for each in stored.threat_models)
        since = _FORMAT_OF_LOOKAHEAD_UNDER_USERS_MODELS if users_model else _FORMAT_OF_TODAYS_LOOKAHEAD
        return stored.version >= since or "lookahead" not in stored._policies()

    def differences(self, other: Self) -> list[str]:
        """Name the parts in which a stored study differs. Titles and the places of files do not count."""
        ours, theirs = self._identity(), other._identity()
        release = [] if self.repeats_release_of(other) else ["Skyalloc version"]
        return release + [key for key in ours if ours[key] != theirs[key]]

    def fingerprint(self) -> str:
        """Return a short text that differs between different studies."""
        text = json.dumps([self.skyalloc, self.version, self._identity()])
        return hashlib.sha256(text.encode()).hexdigest()[:8]

    def _policies(self) -> set[str]:
        blue = {each.policy.name for each in self.contenders if each.policy}
        red = {each.red_policy for each in self.instances}
        return (
            red | (blue or {each.policy for each in self.instances}) if self.kind == "engagement" else set()
        )

    def _identity(self) -> dict[str, Any]:
        return {
            **self.model_dump(include={"first_seed", "seeds", *CONDITIONS, *FAILURE_LIMITS}),
            "instances": [(instance.name, instance.sha256) for instance in self.instances],
            "threat models": [(each.label, code_of(each)) for each in self.threat_models],
            "evaluations": sorted({instance.evaluations or 0 for instance in self.instances}),
            "policies": sorted({(p.label, code_of(p)) for each in self.contenders if (p := each.policy)}),
            "allocators": [(each.label, each.allocator_key()) for each in self.contenders],
        }
