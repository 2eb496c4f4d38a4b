"""Each swept key as an axis: the cells gathered into levels that can be drawn."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from testbed.core.hours import clock_text
from testbed.core.samples import Floats
from testbed.core.settings import read_clock_time
from testbed.scenario.sweep import written


@dataclass(frozen=True)
class Levels:
    """Each level has a name, a mask of its cells and, unless it is a choice, a place on a scale."""

    names: list[str]
    cells: list[np.ndarray]
    places: Floats | None
    binned: bool = False
    clock: bool = False


def are_numbers(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def levels(values: list[Any], most: int) -> Levels:
    """`values` has one for each cell. Over `most` different numbers go into bins of equal count."""
    texts = np.array([written(value) for value in values])
    clock = all(re.fullmatch(r"\d\d?:\d\d", text) for text in texts)
    if not clock and not are_numbers(values):
        names = list(dict.fromkeys(texts.tolist()))
        return Levels(names, [texts == name for name in names], None)
    numbers = _on_a_line(texts) if clock else np.array(values, float)
    distinct = np.unique(numbers)
    if binned := len(distinct) > most:
        edges = np.quantile(numbers, np.arange(1, most) / most)
        bins = np.searchsorted(edges, numbers)
        cells = [bins == each for each in np.unique(bins)]
    else:
        cells = [numbers == each for each in distinct]
    # Enough digits to tell the ends of a narrow range apart, as for a period.
    extra = np.log10(np.abs(distinct).max() / np.ptp(distinct)) if binned else 0

    def text(number: float) -> str:
        if clock:
            return clock_text(number)
        return f"{float(f'{number:.{2 + round(max(extra, 0))}g}') if binned else number:.10g}"

    ends = ((text(numbers[own].min()), text(numbers[own].max())) for own in cells)
    names = [low if low == high else f"{low} to {high}" for low, high in ends]
    places = np.array([np.median(numbers[own]) for own in cells])
    return Levels(names, cells, places, binned, clock)


def _on_a_line(times: np.ndarray) -> Floats:
    """The day is cut at its widest gap, so that 23:30 and 00:30 are neighbours."""
    hours = np.array([read_clock_time(time) for time in times]) % 24
    distinct = np.unique(hours)
    start_h = distinct[np.diff(distinct, prepend=distinct[-1] - 24).argmax()]
    return np.where(hours < start_h, hours + 24, hours)
