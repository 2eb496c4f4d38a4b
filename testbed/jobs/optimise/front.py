"""From a search to its tables: choose on the search's people, and score on fresh ones."""

from typing import Any

import numpy as np
import pandas as pd

from testbed.analysis.resampling import mean_known
from testbed.arms.subject_run import draw_subject
from testbed.core.samples import Floats
from testbed.jobs.optimise.scorer import Scorer
from testbed.jobs.optimise.search import Hopeless, Means, search
from testbed.jobs.optimise.space import Space
from testbed.metrics.burden import BesideUntreated, harmed
from testbed.results.summary import statistics, summarised_metrics, with_follow_up
from testbed.scenario.study import Cell

Row = dict[str, Any]
# A row a person, by the place of the cell.
People = dict[int, pd.DataFrame]


def unbeaten(points: Floats) -> np.ndarray:
    """The rows that no other matches in every column and undercuts in one."""
    return np.array(
        [not ((points <= own).all(axis=1) & (points < own).any(axis=1)).any() for own in points],
        bool,
    )


def find_front(space: Space, scorer: Scorer) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables of an `Optimisation`, and why proposals were refused."""
    size = space.study.scenario.population.size
    objectives = list(space.asked.minimise)
    seen: People = {}

    def score(cells: list[Cell]) -> list[Means]:
        places = scorer.add(cells)
        seen.update(scorer.score(places, range(size)))
        if scorer.failures and not seen:
            raise Hopeless(
                f"Every candidate failed on someone. The first: {scorer.failures[0][-1]}"
            )
        return [_objectives(seen[at], space) if at in seen else None for at in places]

    found = search(space, score)
    tried = pd.DataFrame(map(space.columns, found.candidates)).rename_axis("candidate")
    means = {place: _objectives(people, space) for place, people in seen.items()}
    searched = pd.DataFrame(means, objectives).T.add_prefix("search_")
    # In the order of the first objective. Of candidates that tie in all, the earliest.
    points = searched.drop_duplicates().sort_values(list(searched))
    best = points.index[unbeaten(points.to_numpy())].tolist()

    arms = scorer.add(space.as_written())
    others = range(size, size + space.asked.fresh_subjects)
    scorer.planned = scorer.done + (len(best) + len(arms)) * len(others)
    fresh = scorer.score([*best, *arms], others)
    if untreated := [at for at in arms if at in fresh and _is_untreated(scorer.cells[at])]:
        _add_harm(fresh, untreated[0], scorer.cells[untreated[0]])
    scores = {at: _scores(people, objectives) for at, people in fresh.items()}
    kept = [at for at in best if at in fresh]
    front = tried.loc[kept].join(pd.DataFrame([scores[at] for at in kept], kept)).join(searched)
    front["still_best"] = unbeaten(front.reindex(columns=objectives).to_numpy())

    everyone = pd.concat(
        [each.assign(people="search") for each in seen.values()]
        + [each.assign(people="fresh") for each in fresh.values()],
        ignore_index=True,
    )
    first = ["people", "controller", "candidate"]
    subjects = everyone[[*first, *everyone.columns.drop([*first, "cell"])]]
    failures = pd.DataFrame(scorer.failures, columns=[*first[1:], "subject", "cause"])
    tables = {
        "front": front.reset_index(names="candidate"),
        "arms": pd.DataFrame(
            {"controller": fresh[at]["controller"][0]} | scores[at] for at in arms if at in fresh
        ),
        "candidates": tried.join(searched).assign(best=tried.index.isin(best)).reset_index(),
        "subjects": subjects.astype({"candidate": "Int64"}),
        "failures": failures.astype({"candidate": "Int64"}),
    }
    return tables, found.refusals


def _objectives(people: pd.DataFrame, space: Space) -> list[float]:
    for metric in space.asked.minimise:
        if np.isnan(_mean(people, metric)):
            problem = (
                f"Nobody in this scenario has a {metric}. Choose another metric, or add the shifts "
                "or the change of target that it needs."
            )
            raise Hopeless(str(space.document.error(("optimise", "minimise"), problem)))
    return [_mean(people, metric) for metric in space.asked.minimise]


def _is_untreated(cell: Cell) -> bool:
    (entry,) = cell.scenario.controllers.values()
    return entry.type == "none" and not entry.protocol


def _add_harm(fresh: People, untreated: int, cell: Cell) -> None:
    """As in a run, where each person's arms are scored together."""
    baseline = fresh[untreated].to_dict("records")
    subjects = [draw_subject(cell, row["subject"])[0] for row in baseline]
    for people in fresh.values():
        pairs = map(BesideUntreated, subjects, people.to_dict("records"), baseline)
        people["harmed"] = list(map(harmed, pairs))


def _scores(people: pd.DataFrame, objectives: list[Any]) -> Row:
    """The objectives with their intervals, and then the mean of each other metric."""
    row: Row = {"n": len(people)}
    for metric in objectives:
        found = statistics(people, metric)
        row |= {metric: found.mean, f"{metric}_low": found.ci_low, f"{metric}_high": found.ci_high}
    return row | {metric: _mean(people, metric) for metric in summarised_metrics(people)}


def _mean(people: pd.DataFrame, metric: str) -> float:
    return mean_known(with_follow_up(people, metric)[0])
