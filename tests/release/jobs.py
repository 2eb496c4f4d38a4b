"""Small jobs that a release ran and today's code runs again, in a folder that has `scenarios/`."""

import io
import os
import runpy
import sys
import warnings
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import testbed

RELEASES = sorted(
    (path.parent for path in Path(__file__).parent.glob("*/surface.json")),
    key=lambda folder: [int(number) for number in folder.name.split(".")],
)
RUNS = {
    "run": ["scenarios/run.yaml", "--subjects", "3", "--seed", "7", "--set", "days=4"],
    "sweep": ["scenarios/sweep.yaml", "--traces", "0"],
    "failures": ["scenarios/own-code.yaml", "--traces", "0"],
    "protocol": ["scenarios/protocol.yaml", "--traces", "0"],
}
UNFINISHED = "scenarios/unfinished.yaml"
MODELS = {
    "kalman": "estimate/models/recording.csv+kalman.json",
    "armax": "models/armax.json",
    "latent": "models/latent.json",
}
# `--estimator` cannot ask for the constant without every other estimator. It has the type that a
# default benchmark stores in run.json.
ENTRANTS = {"constant": {"type": "testbed.estimators.constant:Constant"}, "kalman": {}}
OWN_CLOCK = "released_clock:Mine"
LIVE_ARMS = ("feedback", "mpc")
# On the fifth morning, when part of the day's lamp has been used.
LIVE_SAVED_H, LIVE_END_H = 103.5, 144.0
ADVICE = ("lux", "glasses", "outdoors", "dim", "sleep", "melatonin_mg")


def held(pattern):
    """The files or folders of that name, in each release that has them."""
    found = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    assert found, pattern
    return found


def distinct(files):
    """Without those that an earlier release has too, byte for byte."""
    return sorted({(file.name, file.read_bytes()): file for file in reversed(files)}.values())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def label(value):
    """For a test's name, as in `0.1.0-sweep`."""
    if not isinstance(value, Path):
        return None
    release = value.relative_to(Path(__file__).parent).parts[0]
    return release if value.name == release else f"{release}-{value.stem}"


def printed(*arguments, exit_code=0):
    """What `python -m testbed ...` prints, without the wait for a new process."""
    with (
        patch.object(sys, "argv", ["testbed", *arguments]),
        patch.dict(os.environ, COLUMNS="200"),
        redirect_stdout(io.StringIO()) as text,
    ):
        try:
            runpy.run_module("testbed", run_name="__main__")
        except SystemExit as stop:
            assert (stop.code or 0) == exit_code, (arguments, text.getvalue())
    return text.getvalue()


def signal(days=6, epoch_min=1):
    """A closed form, so that no change to the simulator reaches it."""
    time_h = np.arange(0, days * 1440, epoch_min) / 60
    day = np.cos(2 * np.pi * (time_h - 15) / 24)
    up = np.clip(day + 0.5, 0, None) * (1 + 0.4 * np.sin(2 * np.pi * time_h / 1.7))
    activity = epoch_min * (5 + 200 * up)
    return testbed.Samples(time_h, 60.0 * epoch_min, activity, 300 * up**2, 62 + 4 * day + 9 * up)


def phases_h(name, model, **settings):
    """Every 7 h over the signal's last two days."""
    estimate = testbed.make_estimator(name, model=str(model), **settings).update(signal())
    return estimate.phase_h[-2880::420]


def write_inputs():
    samples = signal(epoch_min=15)
    time = pd.date_range("2026-04-06", periods=len(samples), freq="15min")
    channels = {name: getattr(samples, name).round(1) for name in ("activity", "lux", "heart_rate")}
    for name, later_h in {"recording": 0, "early": -1, "late": 2}.items():
        table = pd.DataFrame({"time": time + pd.Timedelta(hours=later_h), **channels})
        table.to_csv(f"scenarios/{name}.csv", index=False)
    time = pd.date_range("2026-04-06 18:00", periods=11, freq="30min")
    levels = [0.8, 1.0, 0.9, 1.1, 1.0, 2.0, 4.5, 8.0, 11.0, 14.0, 16.0]
    pd.DataFrame({"time": time, "melatonin": levels}).to_csv("scenarios/saliva.csv", index=False)


def write_run(out):
    with warnings.catch_warnings(action="ignore"):  # one has failures on purpose
        printed("run", *RUNS[out], "--jobs", "1", "--out", out, exit_code=out == "failures")
    return testbed.load(out)


def write_benchmark(estimators=("kalman", "cosinor")):
    return testbed.benchmark("benchmark", estimators=estimators, subjects=2)


def write_estimate():
    return testbed.estimate("scenarios/recording.csv", ["kalman"], "estimate")


def write_plan():
    return testbed.plan(delay_h=3, max_lux=5000, date="2026-04-09", out="plan")


def write_validation():
    return testbed.validate("scenarios/cohort.csv", ["kalman", "cosinor"], "validate")


def write_trials():
    return testbed.trials("trials", subjects=2)


def write_optimisation():
    return testbed.optimise("scenarios/optimise.yaml", "optimise")


def write_advice():
    wish = {"target_dlmo": "19:00", "days": 2, "melatonin": True, "timezone": "Europe/Berlin"}
    return testbed.advise("scenarios/recording.csv", "advise", **wish)


def live_adviser(arm, folder=Path()):
    return testbed.LiveAdviser(folder / "scenarios/live.yaml", controller=arm)


def live_through(adviser, start_h, end_h):
    """Feed it the signal as it comes, and ask every half hour. Gives a list for each quantity."""
    samples = signal(epoch_min=15)
    names = ("activity", "lux", "heart_rate")
    table = pd.DataFrame(
        {"time": samples.time_h, **{n: getattr(samples, n).round() for n in names}}
    )
    rows = []
    for time_h in np.arange(start_h, end_h, 0.5):
        adviser.feed(table[table["time"].between(time_h - 0.5, time_h - 0.25)])
        advice = adviser.advise(time_h)
        estimate = {"phase_h": adviser.moment.phase_h, "sd_h": adviser.moment.sd_h}
        estimate = {key: None if np.isnan(value) else value for key, value in estimate.items()}
        rows.append(estimate | {name: getattr(advice, name) for name in ADVICE})
    return {key: [row[key] for row in rows] for key in rows[0]}


def write_live_state(arm):
    """Gives what the adviser, which never stopped, said last before saving and from then on."""
    adviser = live_adviser(arm)
    live_through(adviser, 0, 60)
    if arm == "feedback":
        adviser.feed_dlmo(45.25, known=60)
    live_through(adviser, 60, LIVE_SAVED_H - 0.5)
    last = live_through(adviser, LIVE_SAVED_H - 0.5, LIVE_SAVED_H)
    adviser.save(f"live/{arm}.json")
    return {"last": last, "after": live_through(adviser, LIVE_SAVED_H, LIVE_END_H)}


def write_armax():
    Path("models").mkdir(exist_ok=True)
    return testbed.train("day-worker", "armax", MODELS["armax"], subjects=4, settings={"days": 6})
