"""The runs of the benchmark: which lives, which clocks, and when DLMO is measured."""

from collections.abc import Mapping
from typing import Any

from testbed.documents.document import read_document
from testbed.files.shipped import shipped_scenarios
from testbed.jobs.benchmark.devices import ALL_SENSORS, DeviceMode

SUBJECTS = 150
# Not the shipped scenarios' seed: estimators are developed and trained on those people.
SEED = 1000
WARM_UP_DAYS = 10
TRAINING_SCENARIO = "day-worker"
TRAINING_SUBJECTS = 100
FITTED_CLOCK = "jfk-fitted"
CLOCKS = (FITTED_CLOCK, "jfk", "hannay19")
POOLED = "all"
UNCALIBRATED, CALIBRATED = CALIBRATIONS = ("none", "one-dlmo")

# A free day before a free day, after the estimators have settled and before scoring begins.
SALIVA_DAY = {"day-worker": 6, "rotating-shift": 7, "night-shift": 6, "jet-lag-east": 6}
SCENARIOS = tuple(SALIVA_DAY)
# A clinic's usual hours would miss early and late clocks, and so select people by phase.
_SAMPLING = {"before_bedtime_h": 12, "after_bedtime_h": 6}

Entries = Mapping[str, Mapping[str, Any]]


def scenario(
    name: str, calibration: str, estimators: Entries, mode: DeviceMode = ALL_SENSORS
) -> dict[str, Any]:
    """The shipped scenario without control, with one sweep cell for each clock.

    The evening costs sleep and daylight, so the uncalibrated runs do not have it.
    """
    shipped = read_document(shipped_scenarios()[name]).data
    calibrate = calibration == CALIBRATED
    saliva = {"saliva": {"days": [SALIVA_DAY[name]], **_SAMPLING}} if calibrate else {}
    return shipped | {
        "warm_up_days": WARM_UP_DAYS,
        "life": shipped["life"] | saliva,
        "wearable": shipped.get("wearable", {}) | mode.settings(),
        "estimators": {key: {**entry, "calibrate": calibrate} for key, entry in estimators.items()},
        "controllers": {"none": {}},
        "sweep": {"population.clock": list(CLOCKS)},
    }
