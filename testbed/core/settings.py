"""How a section of a scenario is declared. One declaration gives the check, default and docs."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, WithJsonSchema
from pydantic_core import core_schema

from testbed.core.distributions import Distribution, distribution_schema, read_distribution
from testbed.core.errors import quotes_hint
from testbed.core.hours import clock_text

ASSUMED = "our assumption"
_IN_UNIT, _AS_SHARE = "Give it in the unit that ends the key.", "Give a share: 70% is 0.7."
# For estimators and controllers, which are dataclasses so that they can hold state.
STRICT = ConfigDict(extra="forbid")


def setting(default: Any, description: str, source: str | None = None, **limits: Any) -> Any:
    """Declare a setting; `...` as the default makes it required."""
    extra: Any = {"source": source} if source else None
    return Field(default, description=description, json_schema_extra=extra, **limits)


def read_clock_time(value: Any) -> float:
    """HH:MM as hours since midnight."""
    match = re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?", str(value).strip())
    if not match or (hours := int(match[1]) + int(match[2]) / 60) > 24:
        raise ValueError(f"{value!r} is not a time of day. Write it on the 24 h clock, as 22:00.")
    return hours


# For editors, which check a scenario by its JSON Schema.
TIME_PATTERN = r"\s*(([01]?\d|2[0-3]):[0-5]\d|24:00)(:00)?\s*"
CLOCK_TIME = {"type": "string", "$comment": "HH:MM", "pattern": f"^{TIME_PATTERN}$"}

ClockTime = Annotated[
    float, PlainValidator(read_clock_time), PlainSerializer(clock_text), WithJsonSchema(CLOCK_TIME)
]
Count = Annotated[int, Field(strict=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


@dataclass(frozen=True)
class Varies:
    """Marks a number that may be a distribution. `Settings.drawn` makes it a number again."""

    low: float
    high: float

    def read(self, value: Any) -> float:
        if hint := quotes_hint(value):
            raise ValueError(f"{value!r} is not a number.{hint}")
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(
                f"{value!r} is not a number. Write a bare number with a decimal point, "
                "in the unit that ends the key."
            )
        if not self.low <= value <= self.high:
            raise ValueError(
                f"{value} is outside {self.low:g} to {self.high:g}. "
                + (_AS_SHARE if (self.low, self.high) == (0, 1) else _IN_UNIT)
            )
        return float(value)

    def write(self, number: float) -> Any:
        return number

    def value_schema(self) -> dict[str, Any]:
        return {"type": "number", "minimum": self.low, "maximum": self.high}

    def __get_pydantic_json_schema__(self, source: Any, handler: Any) -> dict[str, Any]:
        value = self.value_schema()
        return {"anyOf": [value, distribution_schema(value, value)]}

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def check(value: Any) -> float | Distribution:
            if isinstance(value, dict):
                return read_distribution(value, self.read, self.low, self.high)
            return self.read(value)

        def written(value: Any) -> Any:
            if isinstance(value, Distribution):
                return value.written(self.write)
            return None if value is None else self.write(value)

        return core_schema.no_info_plain_validator_function(
            check,
            serialization=core_schema.plain_serializer_function_ser_schema(written),
        )


Share = Annotated[float, Varies(0, 1)]


@dataclass(frozen=True)
class VariesByNight(Varies):
    """A clock time, kept as 12 to 36 h so that 23:30 and 00:30 are neighbours."""

    low: float = 12.0
    high: float = 36.0

    def read(self, value: Any) -> float:
        return (read_clock_time(value) - 12) % 24 + 12

    def write(self, number: float) -> Any:
        return clock_text(number)

    def value_schema(self) -> dict[str, Any]:
        return CLOCK_TIME


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True)

    def at_medians(self) -> Self:
        """A copy with the median of each distribution in its place."""
        return self.drawn(lambda _, spread: spread.quantile(0.5), "")

    def drawn(self, draw: Callable[[str, Distribution], float], path: str) -> Self:
        """A copy for one subject, with `draw(key path, distribution)` for each distribution."""

        def resolve(value: Any, key: str) -> Any:
            if isinstance(value, Distribution):
                return draw(key, value)
            if isinstance(value, Settings):
                return value.drawn(draw, key)
            if isinstance(value, list):
                return [resolve(item, f"{key}.{i}") for i, item in enumerate(value)]
            return value

        return self.model_copy(update={name: resolve(v, f"{path}.{name}") for name, v in self})
