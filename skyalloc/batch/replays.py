"""Find each contender's median and worst engagement, and the commands that play them again.

A command is offered only if the files that it names still have the hashes that the batch stored.
"""

import hashlib
import json
import re
from contextlib import suppress

from allocation.allocator import ALLOCATORS, Allocator
from sim.scenario.file import dump_scenario, load_scenario, scenario_path
from sim.scenario.generate import generate_scenario
from sim.threat.model import BUILT_IN
from skyalloc.batch.judge.selection import select_runs
from skyalloc.batch.judge.wording import command_line
from skyalloc.batch.read.study import plugin_file
from skyalloc.batch.read.study_model import OBJECT_PREFIX
from skyalloc.batch.report.replay import Replay
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.records import (
    FORMAT_VERSION,
    Contender,
    Design,
    Instance,
    PolicyRecord,
    ThreatModelRecord,
)
from skyalloc.batch.store.run_records import RunRecord
from skyalloc.batch.workers.environment import describe_environment
from skyalloc.batch.workers.file_reads import hash_files
from solvers.core.errors import SettingError
from userfiles.errors import InputError
from userfiles.plugin_files import find_files

_GENERATED = re.compile(r"([a-z]+)-(\d+)v(\d+)-(\d+)-(\d+)v(\d+)-missiles")
"""The ``source`` of a generated scenario."""

_GENERATE_FLAGS = ("--formation", "--blue", "--red", "--seed", "--missiles", "--red-missiles")


class _UnrepeatableError(Exception):
    """Says why no command gives the run."""


def find_replays(folder: Folder) -> tuple[Replay, ...]:
    """Return two runs for each contender, from those that are compared. Only engagements have any.

    Failed and infeasible runs rank worst. Of an even number, the median is the worse of the middle two.
    """
    design = folder.design
    if design.kind != "engagement" or not (selection := select_runs(folder)).numbers.size:
        return ()
    replays = []
    for numbers in selection.numbers:
        best_first = sorted(numbers.ravel(), key=lambda number: _rank(folder.runs[number]))
        replays.append(_replay(design, "median", folder.runs[best_first[len(best_first) // 2]]))
        replays.append(_replay(design, "worst", folder.runs[best_first[-1]]))
    return tuple(replays)


def _rank(run: RunRecord) -> tuple[bool, bool, float]:
    return run.error is not None, not run.feasible, run.objective or 0


def _replay(design: Design, which: str, run: RunRecord) -> Replay:
    instance_index, repeat, contender_index = design.place(run.number)
    instance, contender = design.instances[instance_index], design.contenders[contender_index]
    model = next((each for each in design.threat_models if each.label == instance.threat_model), None)
    roles = (*design.contender_roles(contender_index), design.model_role(instance_index))
    seed = design.first_seed + repeat
    commands: tuple[str, ...] = ()
    obstacle = None
    try:
        _check_conditions(design, instance, contender, run)
        for role, plugin in zip(roles, (contender, contender.policy, model), strict=True):
            if role and plugin:
                _check_plugin(design, role, plugin)
        file, preparation = _scenario_file(instance)
        play = ["run", file, "--headless", *_flags(instance, contender, model), "--seed", str(seed)]
        commands = tuple(command_line(["skyalloc", *words]) for words in (preparation, play) if words)
    except _UnrepeatableError as error:
        obstacle = str(error)
    place = contender.label, which, instance.name, instance.threat_model, seed
    return Replay(*place, run.status, run.objective, commands, obstacle)


def _check_conditions(design: Design, instance: Instance, contender: Contender, run: RunRecord) -> None:
    if run.error is not None:
        raise _UnrepeatableError(f"The run failed, so it has no result to repeat: {run.error}")
    # ``exact`` always has a limit in a batch, which decides nothing in a run that stays far from it.
    near_limit = contender.name == "exact" and (run.seconds or 0) > design.bound_time_limit / 10
    if design.time_limit or near_limit:
        raise _UnrepeatableError("It had a time limit, and how far a search gets in a given time varies.")
    release = {"version": FORMAT_VERSION, "skyalloc": describe_environment()["skyalloc"]}
    alone = design.model_copy(update={"instances": (instance,), "contenders": (contender,)})
    if not alone.model_copy(update=release).repeats_release_of(alone):
        raise _UnrepeatableError(
            f"Skyalloc {design.skyalloc} made it, and this release may play it otherwise."
        )


def _check_plugin(design: Design, role: str, plugin: Contender | PolicyRecord | ThreatModelRecord) -> None:
    if plugin.name.startswith(OBJECT_PREFIX):
        raise _UnrepeatableError(f"The {role} was a Python object, which a command cannot name.")
    if role in design.changed_variables:
        raise _UnrepeatableError(f"The {role} ran with variables that the calling program had changed.")
    try:
        files = find_files(plugin.name)
    except OSError:
        raise _UnrepeatableError(
            f"{plugin_file(plugin.name)} is not found from the current folder."
        ) from None
    if files and files.sha256() != plugin.sha256:
        raise _UnrepeatableError(f"The code of the {role} has changed since the run.")
    if read := design.files_read.get(role):
        now = hash_files(list(read.sha256))
        if changed := [path for path, stored in read.sha256.items() if now[path] != stored]:
            raise _UnrepeatableError(f"{changed[0]}, which the {role} read, has changed.")


def _scenario_file(instance: Instance) -> tuple[str, list[str]]:
    """Return what ``skyalloc run`` calls the scenario, and the arguments that generate it, if any."""
    source = instance.source
    if source.startswith(OBJECT_PREFIX):
        raise _UnrepeatableError("The scenario was a Python object, which a command cannot name.")
    if match := _GENERATED.fullmatch(source):
        blue, red, seed, missiles, red_missiles = map(int, match.groups()[1:])
        with suppress(InputError):
            text = dump_scenario(generate_scenario(blue, red, match[1], seed, missiles, red_missiles))
            if hashlib.sha256(text.encode()).hexdigest() == instance.sha256:
                flags = [word for pair in zip(_GENERATE_FLAGS, match.groups(), strict=True) for word in pair]
                return f"{source}.yaml", ["generate", *flags, "--out", f"{source}.yaml"]
    try:
        content, scenario = scenario_path(source).read_bytes(), load_scenario(source)
    except (InputError, OSError):
        raise _UnrepeatableError(f"The scenario {source} cannot be had from the current folder.") from None
    if hashlib.sha256(content).hexdigest() != instance.sha256:
        raise _UnrepeatableError(f"The scenario {source} has changed since the run.")
    if instance.evaluations is None and scenario.blue.make_allocator().evaluations is not None:
        raise _UnrepeatableError(
            "The batch used the default budget, and 'skyalloc run' would use the scenario's own. "
            "Give the batch --evaluations."
        )
    return f"./{source}" if source.startswith("-") else source, []


def _flags(instance: Instance, contender: Contender, model: ThreatModelRecord | None) -> list[str]:
    """Name the allocator and its preset always, since the scenario may have others of its own."""
    flags = [
        ("--allocator", contender.name),
        ("--preset", contender.preset),
        *(("--set", f"{key}={value}") for key, value in _settings(contender).items()),
        ("--evaluations", instance.evaluations),
        ("--policy", contender.policy and contender.policy.name),
        ("--threat-model", model and model.name != BUILT_IN and model.name),
    ]
    return [word for flag, value in flags if value for word in (flag, str(value))]


def _settings(contender: Contender) -> dict[str, object]:
    """Return the study's settings, and those that undo any later change to a bundled preset."""
    settings = dict(contender.settings)
    if contender.parameters and contender.name in ALLOCATORS:
        settings = {key: value for key, value in settings.items() if value is not None}
        try:
            today = Allocator(contender.name, contender.preset, settings).parameters()
        except SettingError as error:
            raise _UnrepeatableError(f"This release refuses its settings: {error}.") from None
        stored = json.loads(contender.allocator_key()[2])
        settings |= {key: stored[key] for key, value in today.items() if stored.get(key, value) != value}
    if null := [key for key, value in settings.items() if value is None]:
        raise _UnrepeatableError(f"The study sets {null[0]} to null, which --set cannot do.")
    return settings
