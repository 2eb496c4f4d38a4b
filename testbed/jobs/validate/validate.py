"""`testbed.validate`."""

import hashlib
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.progress import Progress, silent
from testbed.documents.document import Changes
from testbed.files.store import Out
from testbed.jobs.validate.cohort import MELATONIN_ROLES, Measurement, OnsetRule, measurements_of
from testbed.jobs.validate.entrants import entrants_of, training_warnings
from testbed.jobs.validate.result import VALIDATION, Validation
from testbed.jobs.validate.scoring import Scoring
from testbed.jobs.validate.summary import summarise
from testbed.plugins.named import ModelPaths, Names
from testbed.recordings.labelled import read_listing
from testbed.recordings.options import ReadOptions


def validate(
    cohort: str | PathLike[str] | pd.DataFrame,
    estimators: Names | None = None,
    out: Out = None,
    *,
    settings: Changes = (),
    model: ModelPaths | None = None,
    onset: str = "fixed",
    threshold_pg_per_ml: float = 3.0,
    progress: Progress | None = None,
    **read_options: Any,
) -> Validation:
    """Score estimators against measured DLMO, beside a fixed time and sleep timing.

    `cohort` is a table with the columns `file` and `dlmo`, and optionally `person` and `bedtime`.
    A `dlmo` is a date and time, or a melatonin file, whose onset is found by the method `onset`.
    `estimators`, `settings` and `model` are as in `estimate`. By default all built-in estimators
    that need no model are scored, or those that saved the files in `model`. The rest goes to
    `read_recording`. The result has the tables `errors` and `summary`.
    """
    columns = dict(read_options.pop("columns", None) or {})
    of_melatonin = {role: columns.pop(role) for role in MELATONIN_ROLES if role in columns}
    rule = OnsetRule(onset, threshold_pg_per_ml, of_melatonin)
    options = ReadOptions(columns=columns, **read_options)
    source = cohort if isinstance(cohort, pd.DataFrame) else Path(cohort)
    listing = read_listing(source, options.date_order)
    has_bedtimes = any(np.isfinite(listing.bedtimes_h(options.date_order)))
    entrants = entrants_of(estimators, settings, model or (), listing.folder, has_bedtimes)
    identity: dict[str, Any] = {
        "estimator": {key: each.identity() for key, each in entrants.factories.items()},
        "reading": options.identity(),
        "onset": vars(rule),
    }
    if isinstance(source, Path):
        identity["cohort"] = _digest(source.resolve())
    # A DataFrame is known by its measurements, and finding those may mean reading many files.
    VALIDATION.check(out, VALIDATION.earlier(out)["identity"] | identity)
    measurements = measurements_of(listing, rule, options)
    _check_measured(measurements, listing.table.places.label)
    identity.setdefault("cohort", _digest([(str(m.path), str(m.dlmo)) for m in measurements]))
    info = {
        "cohort": source.name if isinstance(source, Path) else "DataFrame",
        "estimators": entrants.chosen,
        "baselines": entrants.baselines,
        "onset": str(rule) if listing.is_melatonin.any() else None,
    }
    with VALIDATION.open(out, identity) as save:
        scoring = Scoring(entrants, options)
        errors = scoring.errors(measurements, progress or silent)
        result = Validation(
            errors,
            summarise(errors, entrants.baselines.values()),
            training_warnings(entrants.factories, scoring.digests),
            list(dict.fromkeys(scoring.failures)),
            {file: list(dict.fromkeys(notes)) for file, notes in scoring.notes.items()},
            info,
        )
        save(result)
    return result


def _digest(cohort: object) -> str:
    """Since a path may hold a person's name."""
    return hashlib.sha256(ascii(cohort).encode()).hexdigest()[:16]


def _check_measured(measurements: list[Measurement], label: str) -> None:
    if all(each.dlmo is None for each in measurements):
        reasons = dict.fromkeys(each.reason for each in measurements)
        mend = "Give each recording a row, with a time or a melatonin file under dlmo."
        raise InputError("\n".join([f"{label}: no row has a measured DLMO. {mend}", *reasons]))
