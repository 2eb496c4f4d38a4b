"""Numbers that differ from subject to subject."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, log
from statistics import NormalDist
from typing import Any

from testbed.core.errors import Misfit, quotes_hint, suggest

KEYS = {"normal": ("mean", "sd"), "lognormal": ("median", "sigma"), "uniform": ("low", "high")}
_WIDTHS = ("sd", "sigma")
_STANDARD = NormalDist()


@dataclass(frozen=True)
class Distribution:
    """A distribution cut off at `low` and `high`, the limits of the setting that it is for."""

    kind: str
    values: tuple[float, ...]
    low: float
    high: float

    def quantile(self, share: float) -> float:
        if self.kind == "choice":
            return self.values[min(int(share * len(self.values)), len(self.values) - 1)]
        first, second = self.values
        if self.kind == "uniform":
            return first + share * (second - first)
        if second == 0:
            return first
        if self.kind == "normal":
            return _cut_normal(share, first, second, self.low, self.high)
        low = log(max(self.low, 1e-300))
        return exp(_cut_normal(share, log(first), second, low, log(self.high)))

    def share_cut_off(self) -> float:
        """How much of a normal or lognormal distribution lies outside the limits."""
        (centre, width), low, high = self.values, self.low, self.high
        if self.kind == "lognormal":
            centre, low, high = log(centre), log(max(low, 1e-300)), log(high)
        if not width:
            return 0.0
        return _STANDARD.cdf((low - centre) / width) + _STANDARD.cdf((centre - high) / width)

    def written(self, write: Callable[[float], Any]) -> dict[str, Any]:
        """As it stands in a scenario."""
        if self.kind == "choice":
            return {"choice": [write(value) for value in self.values]}
        first, second = self.values
        values = (write(first), write(second) if self.kind == "uniform" else second)
        return {self.kind: dict(zip(KEYS[self.kind], values, strict=True))}


def _cut_normal(share: float, mean: float, sd: float, low: float, high: float) -> float:
    # scipy.stats.truncnorm would cost more than the rest of a subject's draw a hundred times over.
    below, upto = _STANDARD.cdf((low - mean) / sd), _STANDARD.cdf((high - mean) / sd)
    inside = min(max(below + share * (upto - below), 1e-16), 1 - 1e-16)
    return min(max(mean + sd * _STANDARD.inv_cdf(inside), low), high)


def distribution_schema(value: dict[str, Any], choice: dict[str, Any]) -> dict[str, Any]:
    """Its JSON Schema, from that of a mean, median or limit, and that of an item of `choice`."""
    closed = {"type": "object", "additionalProperties": False}
    kinds = {"choice": {"type": "array", "items": choice, "minItems": 1}}
    for kind, keys in KEYS.items():
        width = {"type": "number", "minimum": 0}
        numbers = {key: width if key in _WIDTHS else value for key in keys}
        kinds[kind] = closed | {"properties": numbers, "required": list(keys)}
    only_one = {"minProperties": 1, "maxProperties": 1}
    return closed | only_one | {"title": "distribution", "properties": kinds}


def read_distribution(
    written: dict[str, Any], read: Callable[[Any], float], low: float, high: float
) -> Distribution:
    """`read` turns one written value into a number within the limits, or raises ValueError."""
    kinds = [*KEYS, "choice"]
    if len(written) != 1:
        raise Misfit("Give a number or one distribution, such as {normal: {mean: 1, sd: 0.1}}.")
    ((kind, body),) = written.items()
    if kind not in kinds:
        raise Misfit(f"There is no distribution '{kind}'. {suggest(kind, kinds)}", kind)

    def checked(key: str | int) -> float:
        value = body[key]
        if key in _WIDTHS:
            if isinstance(value, bool) or not isinstance(value, int | float) or value < 0:
                raise Misfit(
                    f"Give a bare number of 0 or more, not {value!r}.{quotes_hint(value)}",
                    kind,
                    key,
                )
            return float(value)
        try:
            return read(value)
        except ValueError as error:
            raise Misfit(str(error), kind, key) from None

    if kind == "choice":
        if not isinstance(body, list) or not body:
            raise Misfit("Give a list of values, such as [1, 2].", kind)
        return Distribution(kind, tuple(map(checked, range(len(body)))), low, high)
    keys = KEYS[kind]
    for key in body if isinstance(body, dict) else ():
        if key not in keys:
            raise Misfit(f"Unknown key '{key}'. {suggest(key, keys)}", kind, key)
    if not isinstance(body, dict) or len(body) != 2:
        raise Misfit(
            f"Give {{{keys[0]}: ..., {keys[1]}: ...}}. "
            "To set or sweep one alone, first write both in the scenario.",
            kind,
        )
    first, second = map(checked, keys)
    if kind == "uniform" and first > second:
        raise Misfit("'low' is above 'high'. Swap them.", kind)
    if kind == "lognormal" and first <= 0:
        raise Misfit("A lognormal median must be above 0.", kind, "median")
    return Distribution(kind, (first, second), low, high)


def normal(mean: float | str, sd: float) -> dict[str, Any]:
    return {"normal": {"mean": mean, "sd": sd}}


def lognormal(median: float, sigma: float) -> dict[str, Any]:
    return {"lognormal": {"median": median, "sigma": sigma}}


def uniform(low: float, high: float) -> dict[str, Any]:
    return {"uniform": {"low": low, "high": high}}
