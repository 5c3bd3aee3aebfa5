"""Judge a study under each of its threat models alone. Each is another game, so they are never ranked."""

from typing import NamedTuple

from skyalloc.batch.judge.findings import describe_scores
from skyalloc.batch.judge.ranking import Ranking, rank_contenders
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.selection import Selection
from skyalloc.batch.judge.verdict import Verdict, reach_verdict
from skyalloc.batch.store.folder import Folder


class UnderModel(NamedTuple):
    """The runs that were made under one threat model, and the order of the contenders in them."""

    results: Results
    ranking: Ranking


def judge_each_model(folder: Folder, selection: Selection) -> dict[str, UnderModel]:
    """Return the findings by each model's label. There are none if the study names no threat model."""
    design, judged = selection.design, {}
    for model in design.threat_models:
        if places := [i for i, each in enumerate(design.instances) if each.threat_model == model.label]:
            alone = {"instances": tuple(design.instances[i] for i in places), "threat_models": (model,)}
            instances = [selection.instances[i] for i in places]
            part = Selection(design.model_copy(update=alone), instances, selection.numbers[:, places])
            results = Results(folder, part)
            judged[model.label] = UnderModel(results, rank_contenders(results))
    return judged


def verdict_by_model(pooled: Verdict, judged: dict[str, UnderModel]) -> Verdict:
    """Give a verdict for each model. Pooled, two like models would count the same evidence twice."""
    if len(judged) < 2:
        return pooled._replace(headline="".join(f"Under {label}: " for label in judged) + pooled.headline)
    headlines = {label: reach_verdict(*each).headline for label, each in judged.items()}
    agreed = len(set(headlines.values())) == 1
    evidence = []
    for label, (results, ranking) in judged.items():
        scores = [describe_scores(results, each) for each in ranking.standings[:2] if each.feasible]
        finding = [] if agreed and scores else [headlines[label]]
        evidence.append(" ".join((f"Under {label}:", *finding, *scores)))
    headline = (
        f"Under each of the {len(judged)} threat models: {next(iter(headlines.values()))}"
        if agreed
        else f"The verdict is not the same under each of the {len(judged)} threat models."
    )
    caution = (
        "Each threat model is another game, so a lower score under one does not make it the better model. "
        "Tables and figures that name no threat model pool them all."
    )
    return Verdict(headline, evidence, [caution, *pooled.cautions])
