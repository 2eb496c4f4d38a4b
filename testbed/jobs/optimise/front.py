"""From a search to its tables: choose on the search's people, and score on fresh ones."""

from typing import Any

import numpy as np
import pandas as pd

from testbed.analysis.resampling import mean_interval, mean_known
from testbed.arms.subject_run import draw_subject
from testbed.core.samples import Floats
from testbed.jobs.optimise.scorer import Scorer
from testbed.jobs.optimise.search import Hopeless, Means, Searched, search
from testbed.jobs.optimise.space import Space
from testbed.metrics.burden import BesideUntreated, harmed
from testbed.results.summary import summarised_metrics, with_follow_up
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
    size, objectives = space.study.scenario.population.size, list(space.asked.minimise)
    seen: People = {}

    def score(cells: list[Cell]) -> list[Means]:
        places = scorer.add(cells)
        seen.update(scorer.score(places, range(size)))
        if scorer.failures and not seen:
            raise Hopeless(f"Every candidate failed on someone. The first: {scorer.failures[0][1]}")
        return [_objectives(seen[at], space) if at in seen else None for at in places]

    found = search(space, score)
    best = _best(found)
    arms = scorer.add(space.as_written())
    others = range(size, size + space.asked.fresh_subjects)
    scorer.planned = scorer.done + (len(best) + len(arms)) * len(others)
    fresh = scorer.score([*best, *arms], others)
    if untreated := [at for at in arms if at in fresh and _is_untreated(scorer.cells[at])]:
        _add_harm(fresh, untreated[0], scorer.cells[untreated[0]])

    def whose(place: int) -> Row:
        (arm,) = scorer.cells[place].scenario.controllers
        return {"controller": arm, "candidate": None if place in arms else place}

    def tried(place: int) -> Row:
        return {"candidate": place} | space.columns(found.candidates[place])

    def searched(place: int) -> Row:
        means = found.means[place] or [np.nan] * len(objectives)
        return {f"search_{metric}": each for metric, each in zip(objectives, means, strict=True)}

    scores = {at: _scores(people, objectives) for at, people in fresh.items()}
    kept = [at for at in best if at in fresh]
    still = unbeaten(np.array([[scores[at][metric] for metric in objectives] for at in kept]))
    front = [
        tried(at) | scores[at] | searched(at) | {"still_best": bool(holds)}
        for at, holds in zip(kept, still, strict=True)
    ]
    subjects = [
        people.drop(columns=["cell", "controller"]).assign(**whose(at), people=name)
        for name, group in (("search", seen), ("fresh", fresh))
        for at, people in group.items()
    ]
    first = ["people", "controller", "candidate"]
    everyone = pd.concat(subjects, ignore_index=True).astype({"candidate": "Int64"})
    failures = [whose(t.cell) | {"subject": t.subject, "cause": why} for t, why in scorer.failures]
    tables = {
        "front": pd.DataFrame(front),
        "arms": pd.DataFrame(
            {"controller": whose(at)["controller"]} | scores[at] for at in arms if at in fresh
        ),
        "candidates": pd.DataFrame(
            tried(at) | searched(at) | {"best": at in best} for at in range(len(found.cells))
        ),
        "subjects": everyone[[*first, *everyone.columns.drop(first)]],
        "failures": pd.DataFrame(failures, columns=[*first[1:], "subject", "cause"]).astype(
            {"candidate": "Int64"}
        ),
    }
    return tables, found.refusals


def _objectives(people: pd.DataFrame, space: Space) -> list[float]:
    means = [_mean(people, metric) for metric in space.asked.minimise]
    for metric, value in zip(space.asked.minimise, means, strict=True):
        if np.isnan(value):
            problem = (
                f"Nobody in this scenario has a {metric}. Choose another metric, or add the shifts "
                "or the change of target that it needs."
            )
            raise Hopeless(str(space.document.error(("optimise", "minimise"), problem)))
    return means


def _best(found: Searched) -> list[int]:
    """In the order of the first objective. Of candidates that tie in all, the earliest."""
    places: dict[tuple[float, ...], int] = {}
    for place, means in enumerate(found.means):
        if means:
            places.setdefault(tuple(means), place)
    points = sorted(places)
    return [places[at] for at, best in zip(points, unbeaten(np.array(points)), strict=True) if best]


def _is_untreated(cell: Cell) -> bool:
    (entry,) = cell.scenario.controllers.values()
    return entry.type == "none" and not entry.protocol


def _add_harm(fresh: People, untreated: int, cell: Cell) -> None:
    """As in a run, where each person's arms are scored together."""
    marks: dict[int, list[float]] = {place: [] for place in fresh}
    for row, against in enumerate(fresh[untreated].to_dict("records")):
        subject = draw_subject(cell, against["subject"])[0]
        for place, people in fresh.items():
            marks[place].append(
                harmed(BesideUntreated(subject, people.iloc[row].to_dict(), against))
            )
    for place, people in fresh.items():
        people["harmed"] = marks[place]


def _scores(people: pd.DataFrame, objectives: list[Any]) -> Row:
    """The objectives with their intervals, and then the mean of each other metric."""
    row: Row = {"n": len(people)}
    for metric in objectives:
        values = with_follow_up(people, metric)[0]
        low, high = mean_interval(values[np.isfinite(values)])
        row |= {metric: _mean(people, metric), f"{metric}_low": low, f"{metric}_high": high}
    return row | {metric: _mean(people, metric) for metric in summarised_metrics(people)}


def _mean(people: pd.DataFrame, metric: str) -> float:
    return mean_known(with_follow_up(people, metric)[0])
