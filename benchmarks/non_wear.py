"""How much non-wear the still-run rule finds, and how much wear it masks by mistake.

python -m benchmarks.evidence measurement
"""

import numpy as np
import pandas as pd

import testbed
from benchmarks.makers import kept, maker
from testbed.arms.subject_run import draw_subject
from testbed.core.samples import Samples
from testbed.recordings.non_wear import still_runs
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate

CHOI_WINDOW_MIN, CHOI_FLANK_MIN = 90, 30
SUBJECTS, DAYS = 30, 14


def by_choi(samples: Samples) -> np.ndarray:
    off = np.zeros(len(samples), dtype=bool)
    for start, end in still_runs(
        samples.activity, samples.epoch_s, CHOI_WINDOW_MIN, CHOI_FLANK_MIN
    ):
        off[start:end] = True
    return off


@kept
def shares(off_h_per_day: float) -> dict[str, list[float]]:
    """By rule, how much it masks of non-wear, of sleep and of waking wear."""
    wearable = {"off_wrist_h_per_day": off_h_per_day, "off_wrist_reads": "still"}
    scenario = {"format": 1, "days": DAYS, "estimators": {}, "wearable": wearable}
    cell = prepare(scenario, subjects=SUBJECTS).cells[0]
    lives = [simulate(draw_subject(cell, number)[0], {}, None) for number in range(SUBJECTS)]
    off = np.concatenate([np.isnan(life.samples.heart_rate) for life in lives])
    asleep = np.concatenate([life.truth["asleep"] > 0 for life in lives])
    found = {}
    for name, rule in (("ours", as_read), ("Choi's", by_choi)):
        mask = np.concatenate([rule(life.samples) for life in lives])
        found[name] = [mask[when].mean() for when in (off, asleep & ~off, ~asleep & ~off)]
    return found


def as_read(samples: Samples) -> np.ndarray:
    """Through the reader, which also spares runs that come on most days."""
    time = pd.Timestamp("2026-05-04") + pd.to_timedelta(np.arange(len(samples)), unit="min")
    frame = pd.DataFrame({"time": time, "activity": samples.activity})
    return np.isnan(testbed.read_recording(frame).activity)


@maker
def by_rule() -> pd.DataFrame:
    rows = [
        (f"{off_h} h", rule, f"{found:.0%}", f"{sleep:.2%}", f"{waking:.2%}")
        for off_h in (1, 3)
        for rule, (found, sleep, waking) in shares(off_h).items()
    ]
    head = ["Mean time off a day", "Rule", "Time off that is found"]
    return pd.DataFrame(
        rows, columns=[*head, "Sleep taken for time off", "Waking taken for time off"]
    )
