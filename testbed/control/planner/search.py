"""The search: find the route on a coarse grid, then place the switches on a fine one."""

from dataclasses import replace
from itertools import pairwise, product
from math import pi

import numpy as np

from testbed.control.planner.descent import greedy
from testbed.control.planner.grid import Grid
from testbed.control.planner.problem import (
    ENTRAINED,
    LONGEST_DAYS,
    LONGEST_MIN,
    Flags,
    Problem,
)
from testbed.core.errors import InputError
from testbed.core.runs import run_edges
from testbed.core.samples import Floats

# All of these are assumed.
# Advance, delay, each of them while lowering the amplitude, and straight through the middle.
_HEADINGS = pi * np.array([0.5, -0.5, 0.7, -0.7, 0.85, -0.85, 1])
# Period in hours, offset in cycles, and minutes before the best time so far at which to aim.
# A target within reach at dusk may be out of reach at dawn, so a near aim alone is not enough.
_DRIFTING_DAYS = tuple(product((21.5, 26.5), (0, 0.25, 0.5, 0.75), (30, 240, 480)))
_COARSE_MIN, _FINE_MIN = 30, 5
_BRIEF_MIN = 90
_MOST_DROPS = 4


def least_time(problem: Problem) -> Flags:
    """Whether each minute is lit, from arrival to the first at which the clock is entrained.

    Every candidate is judged by simulating it afresh, and living the usual day is one of them.
    """
    # What is best while awake is allowed at any hour too, so more freedom never gives a worse plan.
    plans = _candidates(replace(problem, any_hour=False))
    if problem.any_hour:
        plans += _candidates(problem)
    if not plans:
        raise InputError(
            f"--max-lux {problem.max_lux:g}: this is too dim. No schedule was found that entrains "
            f"the model's clock within {LONGEST_DAYS} days. Give a higher --max-lux."
        )
    return min(plans, key=lambda lit: (len(lit), len(_spells(problem, lit))))


def _candidates(problem: Problem) -> list[Flags]:
    unplanned_min = problem.entrained_min(problem.awake)
    plans = [] if unplanned_min is None else [problem.awake[:unplanned_min]]
    if unplanned_min == 0:
        return plans
    for route in _routes(problem, unplanned_min or LONGEST_MIN):
        grid = Grid(problem, _FINE_MIN, len(route) + 1440)
        if (lit := _sharpened(problem, grid, route)) is not None:
            plans.append(_simplified(problem, grid, lit))
    return plans


def _routes(problem: Problem, horizon_min: int) -> list[Floats]:
    """The share of light in each minute for the two best results of all the starts."""
    # Dim light takes weeks, and pushes so gently that longer cells do.
    cell_min = _COARSE_MIN * (2 if horizon_min > 30 * 1440 else 1)
    grid = Grid(problem, cell_min, horizon_min + cell_min)
    starts = [grid.shares(np.empty(0))]
    starts += [greedy(grid.equations, grid.cells, heading) for heading in _HEADINGS]
    found: list[Floats] = []
    for start in sorted((_until_within(grid, start, 4 * ENTRAINED) for start in starts), key=len):
        share = grid.shares(grid.by_minute(start))
        # A start is followed up only if it can match the best so far.
        count = min([len(start) + grid.count(1440), len(share), *map(len, found)])
        if grid.descend(share[:count], ENTRAINED):
            found.append(_shortened(grid, share[:count], count // 8))
    # Plain days that drift earlier or later lead to minima that the greedy starts miss.
    time_h = grid.edges_min[1:] / 60
    for period_h, offset, early_min in _DRIFTING_DAYS:
        count = min([len(time_h), *map(len, found)]) - grid.count(early_min)
        share = grid.cells.most * ((time_h / period_h + offset) % 1 < 0.5)
        if count > 0 and grid.descend(share[:count], ENTRAINED):
            found.append(_shortened(grid, share[:count], 4))
    found.sort(key=lambda share: (len(share), grid.misses(share)[-1]))
    return [grid.by_minute(share) for share in found[:2]]


def _until_within(grid: Grid, share: Floats, enough: float) -> Floats:
    near = grid.misses(share) <= enough
    return share[: near.argmax() + 1] if near.any() else share


def _shortened(grid: Grid, share: Floats, cut: int) -> Floats:
    """Take `cut` cells off the end while the target can still be reached, then half as many."""
    cut = max(cut, 1)
    while cut:
        share = _until_within(grid, share, ENTRAINED)
        trial = share[:-cut].copy()
        if len(trial) and grid.descend(trial, ENTRAINED):
            share = trial
        else:
            cut //= 2
    return share


def _sharpened(problem: Problem, grid: Grid, route: Floats) -> Flags | None:
    """An on-off schedule near `route`, with as little extra time as rounding needs."""
    share = grid.shares(route)
    count = grid.count(len(route))
    if grid.descend(share[:count], ENTRAINED):
        count = len(_shortened(grid, share[:count], 4))
    for extra in (0, 1, 2, 4, 8, 16, 32, 64, 128, 256):
        trial = share[: count + extra]
        grid.descend(trial)
        if (lit := _verified(problem, grid, trial)) is not None:
            return lit
    return None


def _verified(problem: Problem, grid: Grid, share: Floats) -> Flags | None:
    """`share` rounded to on and off, and cut where it entrains, if it does."""
    lit = grid.by_minute(share) > 0.5
    end_min = problem.entrained_min(lit)
    return None if end_min is None else lit[:end_min]


def _simplified(problem: Problem, grid: Grid, lit: Flags) -> Flags:
    """Drop brief spells of light or darkness, where moving the other switches makes up for it."""
    spells = sorted(_spells(problem, lit), key=lambda spell: spell[1] - spell[0])
    for start_min, end_min in spells[:_MOST_DROPS]:
        if end_min - start_min > _BRIEF_MIN:
            break
        share = grid.shares(lit)[: grid.count(len(lit))]
        spell = slice(grid.count(start_min), grid.count(end_min))
        least = grid.cells.least.copy()
        most = grid.cells.most.copy()
        most[spell] *= not lit[start_min]
        share[spell] = least[spell] = most[spell]
        grid.descend(share, least=least, most=most)
        simpler = _verified(problem, grid, share)
        if simpler is None or len(simpler) > len(lit):
            continue
        if len(_spells(problem, simpler)) < len(spells):
            return _simplified(problem, grid, simpler)
    return lit


def _spells(problem: Problem, lit: Flags) -> list[tuple[int, int]]:
    """The start and end of each thing that a person has to do: light, darkness or sleep."""
    return list(pairwise(run_edges(np.where(lit, 2, problem.awake[: len(lit)]))))
