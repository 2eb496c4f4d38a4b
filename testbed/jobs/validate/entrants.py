"""Who is scored: the chosen estimators and the baselines."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from testbed.core.hours import clock_text
from testbed.core.wording import counted
from testbed.documents.document import Changes
from testbed.estimators.constant import USUAL_DLMO_H
from testbed.plugins.factory import Factory
from testbed.plugins.lookup import ESTIMATOR_CATALOGUE, ESTIMATORS
from testbed.plugins.named import ModelPaths, Names, estimators_named

FIXED, MIDSLEEP, BEDTIME = "fixed-time", "midsleep", "bedtime"
DLMO_TO_BEDTIME_H = 2.2
BASELINES = {
    FIXED: f"always saying {clock_text(USUAL_DLMO_H)}",
    MIDSLEEP: "sleep timing",
    BEDTIME: f"bedtime less {DLMO_TO_BEDTIME_H:g} h",
}


@dataclass(frozen=True)
class Entrants:
    """`factories` has all that read a recording. `baselines` gives each baseline's name."""

    chosen: list[str]
    factories: dict[str, Factory]
    baselines: dict[str, str]


def entrants_of(
    names: Names | None, settings: Changes, models: ModelPaths, folder: Path, has_bedtimes: bool
) -> Entrants:
    if names is None and not models:
        load = ESTIMATOR_CATALOGUE.load
        names = [name for name in ESTIMATORS if name != "oracle" and not load(name).needs_model]
    chosen = estimators_named(names, settings, models, folder=folder)
    midsleep = estimators_named(MIDSLEEP)[MIDSLEEP]
    # A baseline must not change with the user's settings, so it gives way to one of its name.
    taken = set(chosen)
    if MIDSLEEP in chosen and chosen[MIDSLEEP].identity() == midsleep.identity():
        taken.remove(MIDSLEEP)
    baselines = {kind: kind for kind in BASELINES if kind != BEDTIME or has_bedtimes}
    for kind in baselines:
        while baselines[kind] in taken:
            baselines[kind] += "-baseline"
    return Entrants(list(chosen), chosen | {baselines[MIDSLEEP]: midsleep}, baselines)


def training_warnings(factories: dict[str, Factory], digests: Collection[str]) -> list[str]:
    """About models that have seen the recordings with these digests, or may have."""
    warnings = []
    for name, factory in factories.items():
        if factory.model is None:
            continue
        seen = factory.model.recordings()
        if shared := len(set(digests) & set(seen or ())):
            warnings.append(
                f"{name} was trained on {shared} of these {counted(len(digests), 'recording')}, so "
                "its figures flatter it. Score it on people whom it has not seen."
            )
        elif seen is None:
            warnings.append(
                f"The model of {name} does not say which recordings it was fitted to. If they "
                "include these, its figures flatter it."
            )
    return warnings
