"""Resolve a study into its design, and into the requests that carry the design out."""

from dataclasses import dataclass, replace

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.read.instances import load_instances
from skyalloc.batch.read.study import Study, oversize_faults
from skyalloc.batch.run import runs
from skyalloc.batch.run.contenders import expand_contenders, load_threat_models
from skyalloc.batch.run.specs import ContenderSpec, Plugin, RunSpec
from skyalloc.batch.store.records import Claim, Design
from skyalloc.batch.workers.environment import describe_environment
from skyalloc.batch.workers.sandbox import Request, Sandboxes
from skyalloc.batch.workers.watchdog import PREPARATION_SECONDS
from solvers.tracking import DEFAULT_MOMENTS
from userfiles.errors import InputError


@dataclass(frozen=True)
class PreparedStudy:
    """A design with the inputs that it records only by their hashes."""

    design: Design
    contents: list[bytes]
    specs: list[ContenderSpec]
    threat_models: dict[str, Plugin]

    def model_plugins(self, instance: int) -> dict[str, Plugin]:
        """Return an instance's threat model by its role, if that is a user's code."""
        role = self.design.model_role(instance)
        return {role: self.threat_models[self.design.instances[instance].threat_model]} if role else {}

    def plugins(self, run: int | None = None) -> dict[str, Plugin]:
        """Return the user's code in a run, or in the whole study, by a role such as "policy mine.py:wait"."""
        if run is None:
            found = [
                *map(self.model_plugins, range(len(self.contents))),
                *map(self._contender_plugins, range(len(self.specs))),
            ]
            return {role: plugin for each in found for role, plugin in each.items()}
        instance, _, contender = self.design.place(run)
        return self.model_plugins(instance) | self._contender_plugins(contender)

    def _contender_plugins(self, index: int) -> dict[str, Plugin]:
        plugins = self.specs[index].allocator, self.specs[index].policy
        roles = self.design.contender_roles(index)
        return {role: plugin for role, plugin in zip(roles, plugins, strict=True) if role and plugin}

    def _model(self, instance: int) -> Plugin | None:
        return self.threat_models.get(self.design.instances[instance].threat_model)

    def reference_request(self, instance: int) -> Request:
        """Return the request that finds what an instance's runs are scored against."""
        design, users_code = self.design, bool(self.model_plugins(instance))
        arguments = design.kind, self.contents[instance], design.bound_time_limit, self._model(instance)
        timeout = design.timeout if users_code else PREPARATION_SECONDS
        return Request(instance, runs.find_reference, arguments, timeout, watch_files=users_code)

    def run_request(self, number: int, reference: float) -> Request:
        """Return a run's request. It depends on the run's number alone, not on the worker or the order."""
        design = self.design
        instance, repeat, contender = design.place(number)
        spec = self.specs[contender]
        # ``exact`` counts no evaluations, so without a limit it could search for days.
        time_limit = design.time_limit or (
            design.bound_time_limit if spec.allocator.name == "exact" else None
        )
        run = RunSpec(
            design.kind,
            self.contents[instance],
            spec,
            design.first_seed + repeat,
            design.instances[instance].evaluations,
            time_limit,
            reference,
            design.target_gap,
            self._model(instance),
        )
        timeout, users_code = design.timeout + (time_limit or 0), bool(self.plugins(number))
        return Request(number, runs.make_run, (run,), timeout, design.memory_limit_mb, users_code)


def prepare_study(study: Study, sandboxes: Sandboxes) -> PreparedStudy:
    """Read every input and check every setting, so that bad input is refused before any run."""
    if faults := oversize_faults(study):
        raise InputError(*faults)
    loaded = load_instances(study)
    kind = loaded[0].kind
    if kind == "tracking" and study.time_limit_s:
        raise InputError(study.fault(("time_limit_s",), "the FDA problems take a budget of evaluations only"))
    if kind == "tracking" and study.evaluations and study.evaluations < DEFAULT_MOMENTS:
        raise InputError(
            study.fault(("evaluations",), f"must be at least {DEFAULT_MOMENTS}, one for each moment")
        )
    contenders, specs = zip(*expand_contenders(study, kind, sandboxes), strict=True)
    models = load_threat_models(study, sandboxes)
    labels = [model.label for model, _ in models] or [""]
    if faults := study.size_faults(len(loaded) * len(labels), len(contenders)):
        raise InputError(*faults)
    instances = [each.instance.model_copy(update={"threat_model": x}) for each in loaded for x in labels]
    generations = [
        contender.parameters.get("generations") for contender in contenders if contender.parameters
    ]
    if study.evaluations or study.time_limit_s or (generations and all(generations)):
        instances = [each.model_copy(update={"evaluations": study.evaluations}) for each in instances]
    compared = "Policy" if study.policies else KINDS[kind].contender.title()
    design = Design(
        name=study.name or (instances[0].name if len(loaded) == 1 else f"{compared} comparison"),
        description=study.description,
        skyalloc=describe_environment()["skyalloc"],
        kind=kind,
        first_seed=study.first_seed,
        seeds=study.seeds,
        time_limit=study.time_limit_s,
        timeout=study.timeout_s,
        memory_limit_mb=study.memory_limit_mb,
        bound_time_limit=study.bound_time_limit_s,
        target_gap=study.target_gap,
        instances=tuple(instances),
        contenders=contenders,
        threat_models=tuple(model for model, _ in models),
        claim=Claim(**study.claim.model_dump()) if study.claim else None,
    )
    contents = [each.content for each in loaded for _ in labels]
    prepared = PreparedStudy(design, contents, list(specs), {model.label: plugin for model, plugin in models})
    changed = tuple(role for role, plugin in prepared.plugins().items() if plugin.changes)
    return replace(prepared, design=design.model_copy(update={"changed_variables": changed}))
