"""Fits the weights of the default model's KSS (testbed/sleep/combined.py) to real ratings.

    python -m benchmarks.fit_sleepiness FOLDER_OF_THE_MANCHESTER_FILES

It is a least-squares fit within people. The weights that it does not fit stay as they are.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.manchester import lives, within_people
from testbed.clocks.equations import Equations
from testbed.core.kernels import kernel
from testbed.core.samples import Floats
from testbed.sleep import combined
from testbed.sleep.clock_time import hour_of_day, rhythm_share
from testbed.sleep.combined import INERTIA, Combined
from testbed.sleep.names import checked_equations
from testbed.subject.alertness import conditions_of

SEED = 100  # not one that the manual reports
TERMS = ["cosine", "sine", "inertia"]


@kernel
def _terms(model: Equations, state: Floats, records: np.ndarray) -> Floats:
    """In each minute, `TERMS` and then the KSS."""
    terms = np.empty((len(records), 4))
    for t in range(len(records)):
        now = conditions_of(records[t])
        hand = rhythm_share(now) * np.exp(1j * np.pi / 12 * hour_of_day(now))
        terms[t] = hand.real, hand.imag, state[INERTIA], model.kss(state, now)
        model.step(state, now)
    return terms


def terms_and_ratings(folder: Path) -> pd.DataFrame:
    tables = []
    for rated, _, outcome in lives(folder, SEED, 5):
        records = np.concatenate([outcome.lead_in, outcome.truth])
        terms = _terms(checked_equations(Combined), np.array(Combined.start), records)
        at = terms[len(outcome.lead_in) + rated.minute.to_numpy()]
        tables.append(rated.join(pd.DataFrame(at, rated.index, [*TERMS, "ours"])))
    return within_people(pd.concat(tables))


def fit(rows: pd.DataFrame) -> pd.Series:
    cosine, sine, inertia = np.linalg.lstsq(rows[TERMS], rows.kss - rows.ours, rcond=None)[0]
    rhythm = combined.RHYTHM * np.exp(1j * np.pi / 12 * combined.PEAK_H) + complex(cosine, sine)
    return pd.Series(
        {
            "RHYTHM": abs(rhythm),
            "PEAK_H": np.angle(rhythm) * 12 / np.pi % 24,
            "ON_WAKING": combined.ON_WAKING + inertia,
        }
    )


if __name__ == "__main__":
    print(fit(terms_and_ratings(Path(sys.argv[1]))).round(2).to_string())
