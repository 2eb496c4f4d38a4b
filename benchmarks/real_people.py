"""The estimators on a real smartwatch study, and on its virtual replica.

python -m benchmarks.evidence real-people --people FOLDER
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import testbed
from benchmarks.cohorts import with_interval
from benchmarks.makers import OPTIONS, kept, maker, real
from benchmarks.watch_cohort import write_cohort
from testbed.core.hours import clock_text, mean_clock_h, time_of_day_h, wrap_h
from testbed.core.wording import number
from testbed.jobs.validate.entrants import BEDTIME, FIXED
from testbed.jobs.validate.result import Validation

NO_HEART, FITTED_CLOCK = " without heart rate", " assuming `jfk-fitted`"
# An estimator, and how it or its input was changed.
ROWS = (
    *(("particle", ""), ("particle", NO_HEART), ("midsleep", ""), ("light-model", "")),
    *(("kalman", ""), ("fusion", ""), ("fusion", NO_HEART)),
)
ON_FITTED_CLOCK = (("particle", FITTED_CLOCK), ("light-model", FITTED_CLOCK))
GUESSES = {FIXED: "always 22:00", BEDTIME: "stated bedtime less 2.2 h"}


@kept
def validations() -> dict[str, Validation]:
    with TemporaryDirectory() as scratch:
        cohort = Path(scratch) / "watch" / "cohort.csv"
        write_cohort(real("people", "watch"), real("people", "watch/dlmo.csv"), cohort.parent)
        fitted = {name: {"clock": "jfk-fitted"} for name, _ in ON_FITTED_CLOCK}
        found = {
            "": testbed.validate(cohort, [name for name, change in ROWS if not change]),
            FITTED_CLOCK: testbed.validate(cohort, fitted),
        }
        for file in pd.read_csv(cohort).file:
            path = cohort.with_name(file)
            pd.read_csv(path).drop(columns="heart_rate").to_csv(path, index=False)
        return found | {NO_HEART: testbed.validate(cohort, ["particle", "fusion"])}


@maker
def against_melatonin() -> pd.DataFrame:
    rows = []
    for name, change in (*ROWS, *ON_FITTED_CLOCK, *((name, "") for name in GUESSES)):
        score = validations()[change].score
        error, covered = score(name, "dlmo_mae_h"), score(name, "coverage_90")
        inside = f"{covered.value * covered.n:.0f} of {covered.n}" if covered.n else ""
        rows.append(
            {
                "Estimator": GUESSES.get(name, f"`{name}`{change}"),
                "People with an estimate": error.n,
                "Mean error, h (95% interval)": with_interval(*error[1:]),
                "Bias, h": number(score(name, "dlmo_bias_h").value, 2, signed=True),
                "Worst, h": number(score(name, "worst_error_h").value),
                "Concordance": number(score(name, "concordance").value, 2),
                "In its 90% interval": inside,
            }
        )
    return pd.DataFrame(rows)


@maker
def paired() -> pd.DataFrame:
    """Differences in absolute error, in the people who have both."""

    def errors_h(name: str, change: str = "") -> pd.Series:
        errors = validations()[change].errors
        return errors[errors.estimator == name].set_index("file").error_h.abs()

    measured = validations()[""].errors.drop_duplicates("file").set_index("file").dlmo
    usual_h = mean_clock_h(time_of_day_h(measured))
    usual = pd.Series(abs(wrap_h(usual_h - time_of_day_h(measured))), measured.index)
    others = {text: errors_h(name) for name, text in GUESSES.items()}
    others[f"always {clock_text(usual_h)}, this group's mean"] = usual
    pairs = [("particle", text, other_h) for text, other_h in others.items()]
    pairs += [(n, f"`{n}`{change}", errors_h(n, change)) for n, change in ROWS if change]
    rows = []
    for name, text, other_h in pairs:
        gaps_h = (errors_h(name) - other_h).dropna()
        gap = f"{number(gaps_h.mean(), 2, signed=True)} ± {gaps_h.sem():.2f}"
        rows.append((f"`{name}`", text, len(gaps_h), gap))
    return pd.DataFrame(rows, columns=["Error of", "Minus that of", "People", "Difference, h"])


@kept
def replica_people() -> dict[str, pd.DataFrame]:
    no_heart = {"wearable.channels": ["activity"], "estimators": {"particle": {}, "fusion": {}}}
    return {
        change: testbed.run("smartwatch-week", settings=own, traces=0, jobs=OPTIONS.jobs).subjects
        for change, own in (("", {}), (NO_HEART, no_heart))
    }


@maker
def replica() -> pd.DataFrame:
    rows = []
    for name, change in ROWS:
        people = replica_people()[change]
        own = people[people.estimator == name]
        error, bias = number(own.dlmo_mae_h.mean(), 2), own.dlmo_bias_h.mean()
        rows.append(
            (f"`{name}`{change}", own.dlmo_mae_h.count(), error, number(bias, 2, signed=True))
        )
    head = ["Estimator", "People with an estimate", "Mean error, h", "Bias, h"]
    return pd.DataFrame(rows, columns=head)
