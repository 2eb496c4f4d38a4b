"""The `optimise` section of a scenario: which settings to search, and for what."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from testbed.core.errors import Misfit
from testbed.core.settings import Count, Number, Settings, setting
from testbed.metrics.catalogue import OF_ARM
from testbed.metrics.metric import LESS
from testbed.scenario.sweep import written

if TYPE_CHECKING:
    Objective = str
else:
    Objective = Literal[tuple(name for name, metric in OF_ARM.items() if metric.better == LESS)]


class Range(Settings):
    low: Number = setting(..., "The least value to try.")
    high: Number = setting(..., "The greatest.")
    log: bool = setting(False, "Search on a logarithmic scale.")

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.low >= self.high:
            raise Misfit("'low' must be below 'high'. To fix a value, set it in the arm.")
        if self.log and self.low <= 0:
            raise Misfit("A logarithmic scale starts above 0. Raise it, or remove log.", "low")
        return self


class Optimise(Settings):
    controller: str | None = setting(
        None, "The arm to search. By default the only one with a controller."
    )
    settings: dict[str, Range | Annotated[list[Any], Field(min_length=1)]] = setting(
        ..., "Keys of that arm, each with a range or a list of values.", min_length=1
    )
    minimise: list[Objective] = setting(
        ["misalignment_h", "lamp_lux_hours"],
        "Two or three metrics to trade off, each as its mean over people.",
        min_length=2,
        max_length=3,
    )
    candidates: Count = setting(40, "How many combinations to try.", ge=1, le=10_000)
    fresh_subjects: Count = setting(
        50, "How many other people the best are scored on.", ge=2, le=100_000
    )

    @model_validator(mode="after")
    def _repeats_nothing(self) -> Self:
        if len(set(self.minimise)) < len(self.minimise):
            raise Misfit("List each metric only once.", "minimise")
        for key, values in self.settings.items():
            if isinstance(values, list) and len(set(map(written, values))) < len(values):
                raise Misfit("List each value only once.", "settings", key)
        return self
