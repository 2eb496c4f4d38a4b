"""A cohort's measurements: whose they are, and when DLMO was."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from math import isfinite
from pathlib import Path

import pandas as pd

from testbed.analysis.melatonin.measured_dlmo import dlmo
from testbed.analysis.melatonin.onset import METHODS
from testbed.core.errors import InputError, suggest
from testbed.recordings.labelled import Listing
from testbed.recordings.options import ReadOptions
from testbed.recordings.read import read_everyone
from testbed.recordings.tables.times import timestamp

# Of the roles in `--column`, those that only a melatonin file has.
MELATONIN_ROLES = ("melatonin", "unit")


@dataclass(frozen=True, eq=False)
class Measurement:
    """One row of the table. Without a `dlmo`, `reason` says why there is none.

    `unreadable` says that this is the fault of a file, and not a night without an onset.
    """

    file: str
    path: Path
    person: str
    bedtime_h: float
    dlmo: pd.Timestamp | None = None
    reason: str = ""
    unreadable: bool = False
    notes: tuple[str, ...] = ()
    is_named: bool = False  # by the row itself, so that `person` can pick from a file of several


@dataclass(frozen=True)
class OnsetRule:
    """How a melatonin file becomes a time."""

    method: str
    threshold_pg_per_ml: float
    columns: dict[str, str]

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(
                f"--onset: '{self.method}' is no method. {suggest(self.method, METHODS)}"
            )
        if not 0 < self.threshold_pg_per_ml < float("inf"):
            raise InputError("--threshold: give a number of pg/mL above 0, such as 3.")

    def __str__(self) -> str:
        level = f" at {self.threshold_pg_per_ml:g} pg/mL" if self.method == "fixed" else ""
        return f"the method '{self.method}'{level}"


def measurements_of(listing: Listing, rule: OnsetRule, options: ReadOptions) -> list[Measurement]:
    """In the table's order. A row that repeats an earlier one is left out."""
    holds_several = cache(lambda path: _holds_several(path, options))
    people = listing.people(holds_several)
    named = listing.named()
    bedtimes_h = listing.bedtimes_h(options.date_order)
    names: dict[Path, str] = {}
    found: dict[tuple[Path, str, object], Measurement] = {}
    for row, (path, person) in enumerate(zip(listing.paths(), people, strict=True)):
        file = names.setdefault(path, listing.files.cells[row].as_py())
        each = Measurement(file, path, person, bedtimes_h[row], is_named=bool(named[row]))
        if listing.is_melatonin[row]:
            name = listing.dlmo.cells[row].as_py()
            each = _from_melatonin(each, name, listing.path(name), rule, options)
        elif isfinite(listing.dlmo_ms[row]):
            each = replace(each, dlmo=timestamp(listing.dlmo_ms[row]))
        else:
            each = replace(each, reason="The table gives no DLMO.")
        if first := found.get(key := (path, person, each.dlmo or each.reason)):
            note = f"Its measurement is listed again at {listing.files.places.name(row)}."
            each = replace(first, notes=(*first.notes, f"{note} It counts once."))
        found[key] = each
    return list(found.values())


def _holds_several(path: Path, options: ReadOptions) -> bool:
    try:
        return None not in read_everyone(path, path.name, options)
    except InputError:  # Scoring will meet it, and say so.
        return False


def _from_melatonin(
    each: Measurement, name: str, path: Path, rule: OnsetRule, options: ReadOptions
) -> Measurement:
    try:
        found = dlmo(
            path,
            rule.threshold_pg_per_ml,
            date_order=options.date_order,
            columns=rule.columns,
            decimal=options.decimal,
        )
    except InputError as error:
        # Folders are often named after people, and results get passed on.
        return replace(each, reason=str(error).replace(str(path), name), unreadable=True)
    each = replace(each, notes=tuple(f"{name}: {note}" for note in found.notes))
    if (onset := found.times[rule.method]) is None:
        return replace(each, reason=f"{name} has no onset by {rule}: {found.reasons[rule.method]}.")
    if not isinstance(onset, datetime):
        reason = f"{name}: the samples have no date, so the night is unknown. Add a column 'date'."
        return replace(each, reason=reason, unreadable=True)
    return replace(each, dlmo=pd.Timestamp(onset))
