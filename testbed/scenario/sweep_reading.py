"""From what a scenario says under `sweep` to each cell's label and values."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import floor, inf
from typing import Any

from testbed.core.distributions import KEYS, Distribution, read_distribution
from testbed.core.errors import InputError, Misfit, suggest
from testbed.core.hours import clock_text
from testbed.core.settings import Varies, read_clock_time
from testbed.documents.document import Document
from testbed.documents.explain import validate
from testbed.documents.schema_walk import Schema, is_distribution
from testbed.scenario.doubts import warn_if_too_wide
from testbed.scenario.json_schema import NumberRange, range_among, schemas_at
from testbed.scenario.schema import Scenario
from testbed.scenario.sweep import MOST_CELLS, Design, Sampling, label, written

# The value that stands at a share, from 0 to 1, of a distribution.
Quantile = Callable[[float], Any]
Check = Callable[[Distribution], None]

_NOT_SWEPT = ("format", "name", "description", "sweep", "optimise")
_FORMS = "Give a list such as [1, 2], or a distribution such as {uniform: {low: 1, high: 2}}."


def sweep_points(scenario: Scenario, document: Document) -> dict[str, dict[str, Any]]:
    """Each cell's values, by its label."""
    if scenario.sweep:
        validate(Sampling, document, ("sweep",))
    design = Design.of(scenario.sweep)
    quantiles = {}
    for key in scenario.sweep:
        with document.blaming("sweep", key):
            _check_key(key, scenario.sweep, design)
            if key in design.drawn:
                schemas = schemas_at(key.replace('"', "").split("."), scenario, document.folder)
                check = partial(warn_if_too_wide, keys=("sweep", key), document=document)
                quantiles[key] = _quantile(design.drawn[key], schemas, check)
    if design.cells > MOST_CELLS:
        mend = "Sweep fewer values" + (", or lower sweep.samples." if design.drawn else ".")
        raise InputError(
            f"{document.where(('sweep',))}: the sweep has {design.cells:,} cells, and the limit is "
            f"{MOST_CELLS:,}. {mend}"
        )
    if not design.drawn:
        return {label(at) or "base": at for at in design.grid_points()}
    samples = [
        {
            key: quantile(share)
            for (key, quantile), share in zip(quantiles.items(), row, strict=True)
        }
        for row in design.shares(scenario.seed).tolist()
    ]
    # Numbered, since drawn values are long and may repeat.
    return {
        label(at | {"sample": number}): at | sample
        for at in design.grid_points()
        for number, sample in enumerate(samples)
    }


def _check_key(key: str, sweep: dict[str, Any], design: Design) -> None:
    value = sweep[key]
    if key in Sampling.model_fields:
        if not design.drawn:
            raise Misfit(
                "Nothing is drawn, since a list is a grid. Remove this, or give a key a "
                "distribution such as {uniform: {low: 1, high: 2}} or {choice: [1, 2]}."
            )
        if key == "samples" and design.sampling == "sobol" and value.bit_count() > 1:
            below = 1 << value.bit_length() - 1
            raise Misfit(
                f"Sobol sampling needs a power of 2. Write {below} or {2 * below}, "
                "or add sampling: latin-hypercube."
            )
        return
    if key.split(".")[0] in _NOT_SWEPT:
        raise Misfit("This cannot be swept. Remove it.")
    if not isinstance(value, list | dict):
        if "." not in key and key not in Scenario.model_fields:
            raise Misfit(f"Unknown key. {suggest(key, Sampling.model_fields)}")
        raise Misfit(f"One value is no sweep. {_FORMS}")
    if isinstance(value, list) and not 0 < len(value) == len(set(map(written, value))):
        raise Misfit("List one or more values, each only once.")
    for later in design.keys[design.keys.index(key) + 1 :]:
        if key.startswith(f"{later}."):
            raise Misfit(f"Sweeping '{later}' would undo this. Remove one of the two.")


def _quantile(spread: dict[str, Any], schemas: list[Schema], check: Check) -> Quantile:
    """`schemas` has the kinds of value that the key takes. An unknown key is refused later."""
    inner_keys = [schema.get("properties", {}) for schema in schemas if not is_distribution(schema)]
    if len(spread) != 1 or any(spread.keys() <= keys.keys() for keys in inner_keys):
        raise Misfit(f"{_FORMS} Write the whole key on one line, joined by dots.")
    ((kind, body),) = spread.items()
    if kind not in KEYS:  # A choice may be among values of any kind, which each cell checks.
        return read_distribution(spread, lambda value: value, -inf, inf).quantile
    texts = isinstance(body, dict) and any(":" in str(value) for value in body.values())
    if any(schema.get("$comment") == "HH:MM" for schema in schemas) or (texts and not schemas):
        return _clock_times(spread, check)
    if not (numbers := range_among(schemas)):
        options = schemas[0].get("enum", ["first", "second"])
        example = ", ".join(map(written, options))
        raise Misfit(f"This key has no range to draw from. Write {{choice: [{example}]}}.", kind)
    return _numbers(spread, numbers, check)


def _numbers(spread: dict[str, Any], numbers: NumberRange, check: Check) -> Quantile:
    low, high = numbers.low, numbers.high
    distribution = read_distribution(spread, Varies(low, high).read, low, high)
    check(distribution)
    if not numbers.whole:
        # The digits that cells.csv has, so that it holds exactly what was run.
        return lambda share: float(f"{distribution.quantile(share):.6g}")
    if distribution.kind != "uniform":
        return lambda share: round(distribution.quantile(share))
    first, last = distribution.values
    if first % 1 or last % 1:
        raise Misfit("This key takes whole numbers. Give whole ones as low and high.", "uniform")
    # Rounding would make each end half as likely as the rest.
    return lambda share: min(floor(first + share * (last + 1 - first)), int(last))


def _clock_times(spread: dict[str, Any], check: Check) -> Quantile:
    if "lognormal" in spread:
        raise Misfit("A time of day cannot be lognormal. Use normal or uniform.", "lognormal")
    seen_h: list[float] = []

    def read(value: Any) -> float:
        """From 22:00 to 02:00 runs through midnight."""
        hours = read_clock_time(value)
        seen_h.append(hours + 24 if seen_h and hours < seen_h[0] else hours)
        return seen_h[-1]

    distribution = read_distribution(spread, read, -inf, inf)
    check(replace(distribution, low=seen_h[0] - 12, high=seen_h[0] + 12))
    return lambda share: clock_text(distribution.quantile(share))
