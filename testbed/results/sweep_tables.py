"""The tables of a sweep, from `subjects.csv` and `run.json`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from testbed.analysis.resampling import EVERY_CELL, group_means, mean_known, share, tail
from testbed.analysis.sensitivity import sobol_indices
from testbed.results.outcomes import WHOSE, SweepOutcome, design_of, outcomes, people_in
from testbed.results.sweep_axes import are_numbers
from testbed.scenario.sweep import Design, label, written

ALL = "all"

Rows = Iterator[tuple[Any, ...]]


def with_limits(column: str) -> list[str]:
    """The columns of an `Interval`."""
    return [column, f"{column}_low", f"{column}_high"]


_TAILS = ["cell", *WHOSE, "n", *with_limits("p95"), *with_limits("failure_share")]
_TAILS += ["failure", "lost_runs"]
_DIFFERENCES = ["key", "value", "against", "others", *WHOSE, "n", "mean", "ci_low", "ci_high"]
_SENSITIVITY = [*WHOSE, "key", "method", "n", "sd"]
_SENSITIVITY += [*with_limits("first_order"), *with_limits("total")]


def sweep_tables(
    subjects: pd.DataFrame, failures: pd.DataFrame, info: dict[str, Any]
) -> dict[str, pd.DataFrame]:
    """By their names in `Results`. One that does not apply has no rows."""
    found = outcomes(subjects, failures, info)
    design = design_of(info)
    tables = {
        "tails": pd.DataFrame(_tails(found, design, list(info["cells"])), columns=_TAILS),
        "cell_differences": pd.DataFrame(
            design and _differences(found, design), columns=_DIFFERENCES
        ),
        "sensitivity": pd.DataFrame(design and _sensitivity(found, design), columns=_SENSITIVITY),
    }
    return tables | ({"cells": _cell_table(design, info["cells"])} if design else {})


def _cell_table(design: Design, cells: dict[str, dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame({"cell_index": range(len(cells)), "cell": list(cells)})
    for key in design.keys:
        values = [at[key] for at in cells.values()]
        table[key] = values if are_numbers(values) else list(map(written, values))
    return table


def _tails(found: list[SweepOutcome], design: Design | None, cells: list[str]) -> Rows:
    """The 95th percentile and the share of failures, in all cells and in each."""
    groups = [(ALL, EVERY_CELL, design.samples)] if design else []
    groups += [(cell, slice(index, index + 1), 1) for index, cell in enumerate(cells)]
    for cell, columns, samples in groups:
        for each in found:
            if each.criterion and (people := people_in(each.ranked[:, columns])):
                yield (
                    *(cell, *each.whose, people),
                    *tail(each.ranked[:, columns], samples),
                    *share(each.failed[:, columns], samples),
                    each.criterion,
                    each.lost[:, columns].sum(),
                )


def _sensitivity(found: list[SweepOutcome], design: Design) -> Rows:
    """None for random and Latin hypercube samples, which cannot tell several keys apart."""
    if len(design.drawn) > 1 and not design.is_saltelli:
        return
    method = "saltelli" if design.is_saltelli else "sampled-grid" if design.drawn else "grid"
    for each in found:
        values = each.balanced
        if (indices := sobol_indices(values, design.shape)) is not None:
            sd = mean_known(values, 0).std()
            for key, (first_order, total) in zip(design.keys, indices.T, strict=True):
                yield *each.whose, key, method, people_in(values), sd, *first_order, *total


def _differences(found: list[SweepOutcome], design: Design) -> Rows:
    """Each value minus the first, within subjects: over all other keys, then at each grid point."""
    samples = design.samples
    for key, (first, *others) in design.grid.items():
        rest = Design({k: v for k, v in design.grid.items() if k != key}, {}, design.sampling, 1)
        held = [ALL, *map(label, rest.grid_points())] if rest.grid else [ALL]
        groups = [slice(at * samples, (at + 1) * samples) for at in range(len(held))]
        for each in found:
            count = len(each.values)
            by_key = each.values.reshape(count, *design.shape)
            baseline, *changed = np.moveaxis(by_key, 1 + design.keys.index(key), 0)
            for value, values in zip(others, changed, strict=True):
                # Subjects × grid points × samples, and then a table with their mean in front.
                at_points = mean_known(
                    (values - baseline).reshape(count, rest.cells, -1, samples), 2
                )
                paired = np.hstack([mean_known(at_points, 1), at_points.reshape(count, -1)])
                means = group_means(paired, groups, samples)
                for where, group, mean in zip(held, groups, means, strict=True):
                    if people := people_in(paired[:, group]):
                        yield key, written(value), written(first), where, *each.whose, people, *mean
