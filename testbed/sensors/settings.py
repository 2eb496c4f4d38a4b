"""The `wearable` section of a scenario: what is measured, and how badly."""

from typing import Annotated, Any, Literal

from pydantic import model_validator

from testbed.core.samples import ChannelName
from testbed.core.settings import ASSUMED, Number, Settings, Share, Varies, setting
from testbed.sensors.activity import Accelerometer, ActivitySettings
from testbed.sensors.base import Sensor
from testbed.sensors.heart_rate import HeartRateSensor, HeartRateSettings
from testbed.sensors.light import LightSensor, LightSettings
from testbed.sensors.sleep import SleepRecordSettings, SleepScorer

# The sensor of each channel. Its settings are a field of `WearableSettings`.
SENSORS: dict[str, type[Sensor]] = {
    "activity": Accelerometer,
    "lux": LightSensor,
    "heart_rate": HeartRateSensor,
    "recorded_sleep": SleepScorer,
}

# What each device changes of the defaults. A key that the scenario gives comes first.
DEVICES: dict[str, dict[str, Any]] = {
    "all-sensors": {},
    "actigraph": {"channels": ["activity", "lux"]},
    "smartwatch": {
        "channels": ["activity", "heart_rate", "recorded_sleep"],
        "epoch_s": 600,
        "off_wrist_reads": "still",
        "off_overnight": {"choice": [1, 1, 1, 1, 1, 0.85, 0.85, 0.85, 0.15]},
        "activity": {"unit": "steps"},
        "heart_rate": {"every_min": 4},
    },
    "band": {
        "channels": ["activity", "heart_rate", "recorded_sleep"],
        "off_wrist_reads": "still",
        "charge_every_days": 5,
        "activity": {"unit": "steps"},
    },
}


class WearableSettings(Settings):
    device: Literal["all-sensors", "actigraph", "smartwatch", "band"] = setting(
        "all-sensors", "A kind of device, which changes the defaults of the keys below."
    )
    channels: list[ChannelName] = setting(
        ["activity", "lux", "heart_rate", "recorded_sleep"],
        "What the device records.",
        min_length=1,
    )
    epoch_s: Literal[60, 120, 180, 300, 600, 900, 1800, 3600] = setting(60, "Length of a sample.")
    sync_every_h: Number = setting(
        0.0, "How often samples reach the estimators; 0 is at once.", ge=0, le=168
    )
    off_wrist_h_per_day: Annotated[float, Varies(0, 24)] = setting(
        1.0, "Mean time off the wrist, in one spell a day.", ASSUMED
    )
    off_wrist_reads: Literal["gap", "still"] = setting(
        "gap", "`still` is a device that cannot tell: no counts, and the light of the room."
    )
    off_overnight: Share = setting(
        0.0, "Share of the main sleeps for which it is also taken off, as to charge it.", ASSUMED
    )
    charge_every_days: Number = setting(0.0, "Days between charges; 0 is never.", ge=0, le=365)
    charge_h: Annotated[float, Varies(0, 24)] = setting(2.0, "Length of a charge, always a gap.")
    activity: ActivitySettings = setting({}, "The accelerometer.")
    light: LightSettings = setting({}, "The light sensor.")
    heart_rate: HeartRateSettings = setting({}, "The heart and its sensor.")
    sleep: SleepRecordSettings = setting({}, "The device's own record of sleep.")

    @model_validator(mode="before")
    @classmethod
    def _with_the_devices_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        defaults = DEVICES.get(str(given.get("device")), {})
        sections = [sensor.settings_key for sensor in SENSORS.values()]
        sensors = [key for key in sections if isinstance(given.get(key), dict)]
        return defaults | given | {key: defaults.get(key, {}) | given[key] for key in sensors}

    def synced_min(self, minute: int) -> int:
        """The last minute, up to this one, at which samples reached the estimators."""
        return minute - minute % max(round(60 * self.sync_every_h), 1)
