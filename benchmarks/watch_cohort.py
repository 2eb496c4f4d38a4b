"""Turn a public smartwatch study into a cohort for `testbed validate`.

    python benchmarks/watch_cohort.py SLEEP_ACCEL DLMO_CSV --out watch
    testbed validate watch/cohort.csv --out results/watch

The data are those of Walch, Huang, Forger and Goldstein (2019). Download both parts yourself:

- SLEEP_ACCEL is sleep-accel 1.0.0 from PhysioNet (ODC-By), of which `steps/` and `heart_rate/`
  are read: https://physionet.org/content/sleep-accel/1.0.0/
- DLMO_CSV is matlab_code/apple_watch/dlmo.csv (MIT) from
  https://github.com/ojwalch/predicting_dlmo

The files count seconds from the start of a night in the laboratory, and have no dates or clock
times. Any figure from this cohort rests on two assumptions: that time 0 is the person's bedtime,
and that DLMO (at 3 pg/mL) was measured that evening. The date is made up.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from testbed import InputError
from testbed.files import disk, folder

EVENING = pd.Timestamp("2000-01-15")  # far from any change of the clocks
EPOCH_S = 600
LAST_S = -7 * 3600  # the rest of that day may have been spent in the laboratory
MOST_STEPS = 2000  # more in ten minutes is a fault of the watch
CREDIT = (
    "Data: Walch, Huang, Forger and Goldstein 2019; PhysioNet sleep-accel 1.0.0 (ODC-By) and "
    "ojwalch/predicting_dlmo (MIT).\nAssumed: time 0 is each person's bedtime, and DLMO at 3 pg/mL "
    "was measured that evening. The date is made up.\n"
)


def read_people(path: Path) -> pd.DataFrame:
    """Times are hours since the midnight before the evening, so 25 is 01:00."""
    types = {"subject": "int64", "3pgml": "float64", "bedtime": "float64"}
    try:
        return pd.read_csv(path, usecols=list(types), dtype=types).drop_duplicates()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: this is not the study's DLMO table ({error}).") from None


def read_series(path: Path) -> pd.Series:
    """Values by second. Some files hold their rows more than once."""
    if not path.is_file():
        return pd.Series([], index=pd.Index([], dtype=float), dtype=float)
    try:
        rows = pd.read_csv(path, names=["second", "value"], dtype=float)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: these are not rows of seconds and values ({error}).") from None
    return rows.dropna().drop_duplicates("second").set_index("second")["value"]


def recording(download: Path, subject: int, bedtime: pd.Timestamp) -> pd.DataFrame:
    """Rows of ten minutes, on the grid of the watch's own step counts."""
    steps = read_series(download / "steps" / f"{subject}_steps.txt").clip(upper=MOST_STEPS)
    heart_rate = read_series(download / "heart_rate" / f"{subject}_heartrate.txt")
    origin_s = steps.index.min() % EPOCH_S if len(steps) else 0.0
    by_row = {
        "steps": steps.groupby(np.rint((steps.index - origin_s) / EPOCH_S)).first(),
        "heart_rate": heart_rate.groupby(np.floor((heart_rate.index - origin_s) / EPOCH_S)).mean(),
    }
    rows = pd.DataFrame(by_row).sort_index()
    rows = rows[origin_s + (rows.index + 1) * EPOCH_S <= LAST_S]
    if len(rows):
        rows = rows.reindex(np.arange(rows.index[0], rows.index[-1] + 1))
    rows.insert(0, "time", bedtime + pd.to_timedelta(origin_s + rows.index * EPOCH_S, unit="s"))
    return rows


def write_cohort(download: Path, dlmo_table: Path, out: Path) -> list[str]:
    """Write `cohort.csv` and a recording for each person, and say who was left out."""
    if not (download / "steps").is_dir() or not (download / "heart_rate").is_dir():
        raise InputError(f"{download}: name the folder that holds steps/ and heart_rate/.")
    people = read_people(dlmo_table)
    place = folder.Folder(out, {"command": "watch_cohort.py"})
    place.claim()
    cohort, left_out = [], []
    for subject, dlmo_h, bedtime_h in people[["subject", "3pgml", "bedtime"]].itertuples(False):
        if np.isnan(dlmo_h + bedtime_h):
            left_out.append(f"{subject} (no {'DLMO' if np.isnan(dlmo_h) else 'bedtime'})")
            continue
        dlmo, bedtime = (EVENING + pd.Timedelta(hours=h) for h in (dlmo_h, bedtime_h))
        if (rows := recording(download, subject, bedtime)).empty:
            left_out.append(f"{subject} (no recording)")
            continue
        disk.write_csv(out / f"{subject}.csv", rows)
        cohort.append((f"{subject}.csv", dlmo, f"{bedtime:%H:%M}"))
    disk.write_csv(out / "cohort.csv", pd.DataFrame(cohort, columns=["file", "dlmo", "bedtime"]))
    disk.write_atomically(out / "README.txt", CREDIT)
    place.finish({"people": len(cohort), "left_out": left_out})
    return [f"Wrote {len(cohort)} people to {out / 'cohort.csv'}."] + (
        [f"Left out: {', '.join(left_out)}."] if left_out else []
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("download", type=Path, metavar="SLEEP_ACCEL")
    parser.add_argument("dlmo_table", type=Path, metavar="DLMO_CSV")
    parser.add_argument("--out", type=Path, required=True, help="A new folder for the cohort.")
    try:
        print(*write_cohort(**vars(parser.parse_args())), CREDIT, sep="\n", end="")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
