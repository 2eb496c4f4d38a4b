"""What the declaration of a metric holds."""

from collections.abc import Callable
from typing import Any, NamedTuple

from testbed.core.wording import number

# The sign of a difference that leaves a person better off.
LESS, MORE = -1, 1
# Units that are shown in per cent. A metric that is `YES_OR_NO` is 1 or 0 for each person.
SHARE, YES_OR_NO = "share", "yes or no"
# The tables of a run's report.
ERRORS, TIMING, EFFORT, SIDE_EFFECTS = "errors", "timing", "effort", "side effects"

# It gives NaN where the person has no value, and None where the study has no such column.
Measure = Callable[..., Any]


class Metric(NamedTuple):
    """One column of `subjects.csv`. Every table, comparison and search reads it from here."""

    name: str
    measure: Measure
    # What it is called within a sentence.
    words: str
    unit: str = ""
    decimals: int = 2
    # Whether a value above zero is shown with its plus.
    signed: bool = False
    # With a direction, arms or estimators are compared on it. `optimise` can minimise an arm's.
    better: int = 0
    # The table of the report that shows it, and what is said below that table.
    table: str = ""
    note: str = ""
    # Whether a sweep follows it from cell to cell. Less must be better.
    swept: bool = False
    # Of a time to an event: the metric that says whether the event came at all, such as `aligned`.
    event: str = ""
    # False where it only serves to read other metrics.
    summarised: bool = True

    @property
    def title(self) -> str:
        return self.words[0].upper() + self.words[1:]

    @property
    def heading(self) -> str:
        has_unit = self.unit not in ("", SHARE, YES_OR_NO)
        return f"{self.title} ({self.unit})" if has_unit else self.title

    @property
    def verb(self) -> str:
        """Of a time to an event, such as `align`."""
        return self.name.removeprefix("days_to_")

    def amount(self, value: float) -> str:
        """`2.50 h`."""
        return f"{number(value, self.decimals)} {self.unit}".strip()


class Family(dict[str, Metric]):
    """The metrics that are measured on one kind of record, in the order of their columns."""

    def declare(self, *wording: Any, **traits: Any) -> Callable[[Measure], Measure]:
        """Make a function a metric of the same name. The arguments are `Metric`'s, from `words`."""

        def add(measure: Measure) -> Measure:
            self[measure.__name__] = Metric(measure.__name__, measure, *wording, **traits)
            return measure

        return add

    def measure(self, record: Any) -> dict[str, float]:
        return {
            name: float(value)
            for name, metric in self.items()
            if (value := metric.measure(record)) is not None
        }
