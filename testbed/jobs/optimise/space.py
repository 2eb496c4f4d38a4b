"""What a scenario asks to have searched, checked, and each candidate as a cell that can be run."""

import inspect
from dataclasses import dataclass, replace
from math import floor, inf, log10
from typing import Any, Self

from testbed.control.base import Controller
from testbed.core.errors import InputError, Misfit, suggest
from testbed.documents.document import Document
from testbed.estimators.base import Estimator
from testbed.plugins.entries import ControllerEntry
from testbed.scenario.json_schema import range_among, schemas_at
from testbed.scenario.optimise import Optimise, Range
from testbed.scenario.study import Cell, Study, study_of
from testbed.scenario.sweep import label, written

# One value for each searched key of the arm.
Values = dict[str, Any]
# The label of an arm with the scenario's own settings.
AS_WRITTEN = "as written"


@dataclass(frozen=True)
class Space:
    """`study` is the scenario as it is written. The ranges of the keys in `whole` are of ints."""

    document: Document
    study: Study
    asked: Optimise
    arm: str
    whole: frozenset[str]

    @classmethod
    def of(cls, document: Document) -> Self:
        study = study_of(document)
        if (asked := study.scenario.optimise) is None:
            raise InputError(
                f"{document.name}: this scenario does not say what to search. Add a section such "
                "as `optimise: {settings: {max_lux: {low: 500, high: 10000}}}`, or start from "
                "`testbed new NAME --from design-feedback`."
            )
        if study.scenario.sweep:
            raise document.error(
                ("sweep",),
                "A search is made in one world. Remove the sweep, and make what varies a "
                "distribution over people.",
            )
        with document.blaming("optimise"):
            arm = _searched_arm(study, asked)
            whole = [key for key in asked.settings if _checked_key(study, document, arm, key)]
        return cls(document, study, asked, arm, frozenset(whole))

    def path(self, key: str) -> str:
        """As `--set` takes it."""
        return f"controllers.{self.arm}.{key}"

    def columns(self, values: Values) -> Values:
        """For a table. A key is text unless all that it may be are numbers."""
        row = {}
        for key, within in self.asked.settings.items():
            numbers = isinstance(within, Range) or all(type(v) in (int, float) for v in within)
            row[self.path(key)] = values[key] if numbers else written(values[key])
        return row

    def candidate(self, values: Values) -> Cell:
        """Raises `InputError` if the controller refuses these values."""
        document = self.document
        for key, value in values.items():
            origin = f"{self.document.where(('optimise', 'settings', key))} (optimise)"
            document = document.with_value(self.path(key), value, origin)
        return _alone(study_of(document).cells[0], self.arm, label(values))

    def as_written(self) -> list[Cell]:
        """Each arm of the scenario."""
        (cell,) = self.study.cells
        return [_alone(cell, arm, AS_WRITTEN) for arm in cell.scenario.controllers]


def rounded(value: float, within: Range) -> float:
    """To about three digits of the range, so that `front.csv` holds exactly what was run."""
    scale = min(value if within.log else inf, within.high - within.low)
    value = float(f"{round(value, 2 - floor(log10(scale))):.6g}")
    return min(max(value, within.low), within.high)


def _alone(cell: Cell, arm: str, name: str) -> Cell:
    """One arm with the estimator that feeds it. The rest would cost time and change nothing."""
    scenario = cell.scenario
    entry = cell.scenario.controllers[arm]
    feed = entry.estimator or next(iter(scenario.estimators), None)
    estimators = {key: each for key, each in scenario.estimators.items() if key == feed}
    scenario = scenario.model_copy(update={"controllers": {arm: entry}, "estimators": estimators})
    kept: list[tuple[type, str | None]] = [(Controller, arm), (Estimator, feed)]
    factories = {key: factory for key, factory in cell.factories.items() if key in kept}
    return replace(cell, label=name, scenario=scenario, factories=factories)


def _searched_arm(study: Study, asked: Optimise) -> str:
    arms = [name for name, entry in study.scenario.controllers.items() if entry.type != "none"]
    if not arms:
        raise Misfit("No arm has a controller to search. Add one under controllers.")
    if asked.controller is None and len(arms) > 1:
        raise Misfit(f"Name the arm to search: {' or '.join(arms)}.", "controller")
    if asked.controller not in (None, *arms):
        problem = f"'{asked.controller}' is no arm with a controller."
        raise Misfit(f"{problem} {suggest(str(asked.controller), arms)}", "controller")
    return asked.controller or arms[0]


def _checked_key(study: Study, document: Document, arm: str, key: str) -> bool:
    """Whether its range is of whole numbers. Raises `Misfit` unless the arm takes all of it."""
    assert study.scenario.optimise
    within = study.scenario.optimise.settings[key]
    loc = ("settings", key)
    made = study.cells[0].factories[Controller, arm].plugin.load()
    parameters = inspect.signature(made).parameters
    known = [*parameters, *(name for name in ControllerEntry.model_fields if name != "type")]
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    if key == "type" or (key.split(".")[0] not in known and not takes_any):
        mend = suggest(key.rpartition(".")[2], known)
        raise Misfit(f"The arm '{arm}' has no such setting to search. {mend}", *loc)
    if not isinstance(within, Range):
        return False
    schemas = schemas_at(["controllers", arm, *key.split(".")], study.scenario, document.folder)
    if not (numbers := range_among(schemas)):
        raise Misfit("This key takes no range of numbers. List the values to try.", *loc)
    for end, value in (("low", within.low), ("high", within.high)):
        if numbers.whole and value % 1:
            raise Misfit("This key takes whole numbers. Give a whole one.", *loc, end)
        if value in numbers.excluded or not numbers.low <= value <= numbers.high:
            limits = f"this key's limits of {numbers.low:g} and {numbers.high:g}"
            raise Misfit(f"{value:g} is not within {limits}. Narrow the range.", *loc, end)
    return numbers.whole
