"""Resolve a study into its design, and into the jobs that carry the design out."""

from dataclasses import dataclass

from skyalloc.batch import runs
from skyalloc.batch.contenders import expand_contenders
from skyalloc.batch.environment import describe_environment
from skyalloc.batch.instances import load_instances
from skyalloc.batch.kinds import KINDS
from skyalloc.batch.orders import Entrant, Order
from skyalloc.batch.records import Design
from skyalloc.batch.sandbox import Job, Sandboxes
from skyalloc.batch.study import Study, oversize_faults
from skyalloc.batch.watchdog import PREPARATION_SECONDS
from solvers.multiobjective.tracking import DEFAULT_MOMENTS
from userfiles.errors import InputError


@dataclass(frozen=True)
class Plan:
    """A design with the inputs that it records only by their hashes."""

    design: Design
    contents: list[bytes]
    entrants: list[Entrant]

    def reference_job(self, instance: int) -> Job:
        """Return the job that finds what an instance's runs are scored against."""
        limit = self.design.bound_time_limit
        arguments = self.design.kind, self.contents[instance], limit
        return Job(instance, runs.refer, arguments, PREPARATION_SECONDS + 2 * limit)

    def run_job(self, number: int, reference: float) -> Job:
        """Return a run's job. It depends on the run's number alone, not on the worker or the order."""
        design = self.design
        instance, repeat, contender = design.place(number)
        entrant = self.entrants[contender]
        # ``exact`` counts no evaluations, so without a limit it could search for days.
        time_limit = design.time_limit or (design.bound_time_limit if entrant.name == "exact" else None)
        order = Order(
            design.kind,
            self.contents[instance],
            entrant,
            design.first_seed + repeat,
            design.instances[instance].evaluations,
            time_limit,
            reference,
            design.target_gap,
        )
        return Job(number, runs.perform, (order,), design.timeout + (time_limit or 0))


def make_plan(study: Study, sandboxes: Sandboxes) -> Plan:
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
    contenders, entrants = zip(*expand_contenders(study, kind, sandboxes), strict=True)
    if faults := study.size_faults(len(loaded), len(contenders)):
        raise InputError(*faults)
    instances = [each.instance for each in loaded]
    generations = [
        contender.parameters.get("generations") for contender in contenders if contender.parameters
    ]
    if study.evaluations or study.time_limit_s or (generations and all(generations)):
        instances = [each.model_copy(update={"evaluations": study.evaluations}) for each in instances]
    design = Design(
        name=study.name
        or (instances[0].name if len(instances) == 1 else f"{KINDS[kind].contender.title()} comparison"),
        description=study.description,
        skyalloc=describe_environment()["skyalloc"],
        kind=kind,
        first_seed=study.first_seed,
        seeds=study.seeds,
        time_limit=study.time_limit_s,
        timeout=study.timeout_s,
        bound_time_limit=study.bound_time_limit_s,
        target_gap=study.target_gap,
        instances=tuple(instances),
        contenders=contenders,
    )
    return Plan(design, [each.content for each in loaded], list(entrants))
