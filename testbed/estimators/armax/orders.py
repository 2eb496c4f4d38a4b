"""Choosing the orders of the ARMAX model, by AIC and by leaving one person out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from testbed.core.progress import Progress
from testbed.core.samples import Floats
from testbed.estimators.armax.gauss_newton import (
    Complexes,
    Orders,
    System,
    fit,
    harmonics,
    spectra,
)
from testbed.estimators.armax.inputs import DAY_MIN

# The usual margin within which AIC does not tell models apart.
_AIC_MARGIN = 2.0


@dataclass(frozen=True)
class PersonSpectra:
    """What is kept of someone's days. `rhythms` has the 24 h wave of each input and the target."""

    spectrum: Complexes
    rhythms: Complexes

    @classmethod
    def of(cls, days: Floats) -> "PersonSpectra":
        return cls(spectra(days), harmonics(days)[:, :, 0].copy())

    def errors_min(self, system: System) -> Floats:
        output = self.rhythms[:, :-1] @ system.gains(DAY_MIN)
        return np.angle(self.rhythms[:, -1] * output.conj()) * DAY_MIN / (2 * np.pi)


def select(
    people: Sequence[PersonSpectra], candidates: Sequence[Orders], progress: Progress
) -> tuple[System, list[dict[str, float]]]:
    """Of the candidates that AIC cannot tell from the best, the one that predicts strangers best.

    Also gives the figures of every candidate, the chosen one first.
    """
    whole = np.sum([person.spectrum for person in people], axis=0)
    days = sum(len(person.rhythms) for person in people)
    systems: list[System] = []
    rows: list[dict[str, float]] = []
    for orders in candidates:
        system, squares = fit(whole, DAY_MIN, orders)
        left_out: list[Floats] = []
        for person in people:
            progress(len(rows) * len(people) + len(left_out), len(candidates) * len(people))
            others = fit(whole - person.spectrum, DAY_MIN, orders, system)[0]
            left_out.append(person.errors_min(others))
        errors_min = np.concatenate(left_out)
        # People are the independent observations. Counting minutes would favour the largest model.
        size = orders.na + system.b.size
        aic = len(people) * np.log(max(squares / days, np.finfo(float).tiny)) + 2 * size
        systems.append(system)
        rows.append(
            orders._asdict()
            | {
                "people": len(people),
                "days": days,
                "aic": float(aic),
                "left_out_bias_min": float(errors_min.mean()),
                "left_out_rms_min": float(np.sqrt((errors_min**2).mean())),
            }
        )
    progress(len(candidates) * len(people), len(candidates) * len(people))
    limit = min(row["aic"] for row in rows) + _AIC_MARGIN
    ranked = sorted(rows, key=lambda row: (row["aic"] > limit, row["left_out_rms_min"]))
    return systems[rows.index(ranked[0])], ranked
