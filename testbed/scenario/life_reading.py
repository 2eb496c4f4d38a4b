"""Reading the files that `life` names into the scenario, each only once."""

import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from testbed.core.errors import InputError
from testbed.documents.document import Document
from testbed.recordings.options import ReadOptions
from testbed.recordings.read import read_recording
from testbed.recordings.recording import as_measured
from testbed.recordings.shifts import read_shifts
from testbed.scenario.schema import Scenario
from testbed.subject.plans.shifts import listed_shifts
from testbed.subject.replay import light_days
from testbed.subject.sections.life_files import LifeFile, Replay


class LifeReader:
    """One for a study, so that all its cells have the same content."""

    def __init__(self) -> None:
        self._read: dict[str, Any] = {}

    def fill(self, scenario: Scenario, document: Document) -> Scenario:
        """A copy that holds the content of its files."""
        filled = {}
        for key, named in scenario.life.files().items():
            where = document.where(("life", key, "file"))
            path = document.path_at(("life", key, "file"), named.file)
            try:
                filled[key] = named.holding(self._content(named, path, scenario))
            except InputError as error:
                raise InputError(f"{where}: life.{key}: {error}{_as_keys(error, key)}") from None
        if not filled:
            return scenario
        scenario = scenario.model_copy(update={"life": scenario.life.model_copy(update=filled)})
        with document.blaming():
            scenario.check_life()
        return scenario

    def _content(self, named: LifeFile, path: Path, scenario: Scenario) -> Any:
        life = scenario.life
        if isinstance(named, Replay):
            options = named.model_dump(include={field.name for field in fields(ReadOptions)})
            recording = self._once(read_recording, path, **options)
            only_melanopic = np.array_equal(
                recording.lux, recording.series().get("melanopic_edi_lux", 0), equal_nan=True
            )
            if only_melanopic and named.unit == "lux" and "lux" not in named.columns:
                raise InputError(f"{path}: its light is melanopic EDI. Add unit: melanopic-edi.")
            # The scenario says what light this is, and the notes on estimators do not apply.
            notes = tuple(note for note in recording.notes if "estimators get" not in note)
            return light_days(replace(as_measured(recording), notes=notes), named, str(path))
        timezone = None if life.trips or life.slam_shifts else life.place.timezone
        table = self._once(
            read_shifts, path, named.date_order, named.columns, timezone, named.sheet, named.person
        )
        return listed_shifts(table, life.start, scenario.days)

    def _once(self, read: Any, *arguments: Any, **options: Any) -> Any:
        key = repr((read.__name__, arguments, options))
        if key not in self._read:
            self._read[key] = read(*arguments, **options)
        return self._read[key]


def _as_keys(error: InputError, key: str) -> str:
    """The readers speak of command-line options, which `run` does not have."""
    for option, example in (
        ("date-order", "date_order: dmy"),
        ("column", "columns: {ROLE: NAME}"),
        ("decimal", "decimal: ','"),
        ("sheet", "sheet: NAME"),
        ("person", "person: ID"),
        ("timezone", "timezone: Europe/Berlin"),
    ):
        if re.search(rf" --{option}\b", str(error)):
            return f" In a scenario that is written like {key}: {{file: PATH, {example}}}."
    return ""
