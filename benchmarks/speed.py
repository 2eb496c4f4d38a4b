"""How fast the testbed is on this machine, which must be quiet. See docs/evidence/speed.md.

The peer is the `circadian` package. Its turns alternate with ours, in CPU time on one core, and a
ratio is the median over the rounds. Commands are timed by the wall clock.
"""

import filecmp
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from time import perf_counter, process_time
from typing import NamedTuple

import numpy as np
import pandas as pd
from circadian.models import Jewett99

import testbed
from benchmarks import scaling
from benchmarks.cohorts import recordings_of
from benchmarks.makers import kept, maker
from testbed.core.samples import Floats
from testbed.scenario.study import prepare
from tests.clocks.own_clocks import Mine

ROUNDS = 7
COHORT = 1000
START = np.array([-0.1, -1.2, 0.5])
SAME_STATE = 1e-5
LUX = np.random.default_rng(0).uniform(0, 1000, 30 * 1440)


class Work(NamedTuple):
    subject_days: float
    run: Callable[[], object]
    times: int = 1  # so that a turn lasts long enough to be timed

    def subject_days_per_s(self) -> float:
        started = process_time()
        for _ in range(self.times):
            self.run()
        return self.times * self.subject_days / (process_time() - started)


def _figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def by_peer(lux: Floats, start: Floats) -> Floats:
    """It takes each step's light from the step's end."""
    return Jewett99().integrate(np.arange(len(lux) + 1) / 60, start, np.r_[0, lux]).states[1:]


BARE = Work(3, partial(by_peer, LUX[: 3 * 1440], START), times=3)


def race(what: str, ours: Work, peer: Work = BARE) -> dict[str, str]:
    ours.run()  # compiles
    rates = np.array(
        [(ours.subject_days_per_s(), peer.subject_days_per_s()) for _ in range(ROUNDS)]
    )
    (our_rate, peer_rate), ratios = np.median(rates, axis=0), rates[:, 0] / rates[:, 1]
    middle, low, high = map(_figure, np.quantile(ratios, [0.5, 0, 1]))
    return {
        "What": what,
        "Days simulated in a second": _figure(our_rate),
        "By `circadian`": _figure(peer_rate),
        "Times as fast": f"{middle} ({low} to {high})",
    }


@maker
def machine() -> str:
    libraries = " and ".join(f"{name} {version(name)}" for name in ("numba", "circadian"))
    return (
        f"The machine is {platform.machine()} with {os.cpu_count()} cores, and runs Python "
        f"{platform.python_version()}, {libraries}."
    )


@maker
@kept
def clocks() -> pd.DataFrame:
    random, day = np.random.default_rng(1), LUX[:1440]
    starts = START[:, None] * random.uniform(0.5, 1, (3, COHORT))
    for start in (START, starts):
        apart = np.abs(testbed.simulate_clock("jfk", day, state=start) - by_peer(day, start)).max()
        if not apart < SAME_STATE:
            sys.exit(f"The peer's states differ from ours by {apart:.1e}, so this is no fair race.")

    def one(clock: object, times: int) -> Work:
        return Work(30, partial(testbed.simulate_clock, clock, LUX, state=START), times)

    def many(lux: Floats) -> Work:
        return Work(COHORT, partial(testbed.simulate_clock, "jfk", lux, state=starts), 50)

    batched, own = (
        Work(COHORT, partial(by_peer, day, starts)),
        random.uniform(0, 1000, (1440, COHORT)),
    )
    return pd.DataFrame(
        [
            race("One built-in clock, `jfk`", one("jfk", 300)),
            race("The same equations as a user's clock", one(Mine, 100)),
            race(f"{COHORT:,} clocks under one light", many(day), batched),
            race(f"{COHORT:,} clocks, each with its own light", many(own), batched),
        ]
    )


@maker
@kept
def loops() -> pd.DataFrame:
    def study(scenario: str, subjects: int, days: int, estimator: str, **more: object) -> Work:
        settings = {"days": days, "estimators": {estimator: {}}, **more}

        def run() -> None:
            if len(testbed.run(scenario, subjects=subjects, traces=0, settings=settings).failures):
                sys.exit(f"Subjects of {scenario} failed, which would pass for speed.")

        return Work(subjects * days, run)

    shipped = prepare("jet-lag-east").cells[0].scenario.controllers["mpc"]
    arms = {
        "lamp and glasses at will": {},
        "limits and all levers": shipped.model_dump(mode="json", exclude_unset=True),
    }
    (worn,) = recordings_of(testbed.run("day-worker", subjects=1, settings={"days": 30}))
    alone = Work(30, lambda: testbed.make_estimator("particle").update(worn), 10)
    rows = [race("`day-worker` with `kalman`", study("day-worker", 100, 30, "kalman"))]
    rows.append(race("`particle` alone, on a recording", alone))
    for name, arm in arms.items():
        work = study("jet-lag-east", 10, 35, "particle", controllers={"mpc": arm})
        rows.append(race(f"`jet-lag-east` with `mpc` on `particle`: {name}", work))
    return pd.DataFrame(rows)


def command_s(*words: str | Path, **environment: str) -> float:
    started = perf_counter()
    whole = [sys.executable, "-m", "testbed", *words]
    subprocess.run(whole, env=os.environ | environment, capture_output=True, check=True)
    return perf_counter() - started


@maker
@kept
def commands() -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        places = (Path(folder, str(turn)) for turn in range(100))
        timed = partial(command_s, NUMBA_CACHE_DIR=str(next(places)))

        def row(what: str, words: str, turns: int, has_out: bool = True) -> tuple[str, str, str]:
            """The quickest turn, with the peer's speed around it to show the machine's."""
            found = []
            for _ in range(turns):
                out, before = ["--out", next(places)] * has_out, BARE.subject_days_per_s()
                seconds = timed(*words.split(), *out)
                found.append((seconds, (before + BARE.subject_days_per_s()) / 2))
            seconds, peer_rate = min(found)
            return what.format(f"`testbed {words}`"), f"{seconds:.1f}", _figure(peer_rate)

        rows = [
            row("{}, the first time, with compiling", "run jet-lag-east", 1),
            row("The same again", "run jet-lag-east", 2),
            row("{}", "run day-worker --subjects 5", 3),
            row("{}", "plan --advance 8", 3),
            row("{}", "--help", 3, has_out=False),
        ]
    return pd.DataFrame(rows, columns=["Command", "Seconds", "Days in a second by `circadian`"])


@maker
@kept
def large_studies() -> pd.DataFrame:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        scaling.measure(1, 1, Path(folder, "compiling"))
        for subjects, jobs in ((1000, 2), (10_000, 2), (10_000, 1)):
            seconds, peak_mb = scaling.measure(subjects, jobs, Path(folder, f"{subjects}-{jobs}"))
            rows.append((f"{subjects:,}", jobs, f"{seconds:.0f}", f"{peak_mb:.0f}"))
        tables = ["summary.csv", "subjects.csv", "days.parquet"]
        one, two = (Path(folder, f"10000-{jobs}") for jobs in (1, 2))
        if filecmp.cmpfiles(one, two, tables, False)[0] != tables:
            sys.exit("One worker and two gave different tables.")
    return pd.DataFrame(rows, columns=["People", "Workers", "Seconds", "Peak memory, MB"])
