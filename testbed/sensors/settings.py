"""The `wearable` section of a scenario: what is measured, and how badly."""

from typing import Annotated, Any, Literal

from pydantic import model_validator

from testbed.core.distributions import lognormal, normal, uniform
from testbed.core.samples import ChannelName
from testbed.core.settings import ASSUMED, Count, Number, Settings, Share, Varies, setting

Bpm = Annotated[float, Varies(0, 50)]


_FITTED = f"{ASSUMED}, fitted to real hearts and steps"

# What each device changes of the defaults. A key that the scenario gives comes first.
DEVICES: dict[str, dict[str, Any]] = {
    "all-sensors": {},
    "actigraph": {"channels": ["activity", "lux"]},
    "smartwatch": {
        "channels": ["activity", "heart_rate"],
        "epoch_s": 600,
        "off_wrist_reads": "still",
        "off_overnight": {"choice": [1, 1, 1, 1, 1, 0.85, 0.85, 0.85, 0.15]},
        "activity": {"unit": "steps"},
        "heart_rate": {"every_min": 4},
    },
    "band": {
        "channels": ["activity", "heart_rate"],
        "off_wrist_reads": "still",
        "charge_every_days": 5,
        "activity": {"unit": "steps"},
    },
}


class ActivitySettings(Settings):
    unit: Literal["counts", "steps"] = setting(
        "counts", "Counts register any movement of the wrist, and steps only walking."
    )
    masking: Share = setting(
        1.0, "1: counts follow behaviour, as in life. 0: they are a copy of the clock's x.", ASSUMED
    )
    counts_per_min: Annotated[float, Varies(1, 1e6)] = setting(
        lognormal(150, 0.35), "The device's counts for ordinary movement.", ASSUMED
    )
    steps_per_min: Annotated[float, Varies(0, 150)] = setting(
        lognormal(10, 0.5), "Steps for ordinary movement beyond sitting.", _FITTED
    )
    snr: Annotated[float, Varies(0.001, 1e6)] | None = setting(
        None, "Adds white noise: the variance of the minute counts over that of the noise."
    )


class LightSettings(Settings):
    gain: Annotated[float, Varies(0, 10)] = setting(
        uniform(0.45, 0.7),
        "Wrist light over the light at the eye.",
        "published range of 30–55% less",
    )
    noise_sigma: Annotated[float, Varies(0, 3)] = setting(
        0.6, "SD of the logarithm of that ratio, as the wrist turns.", ASSUMED
    )
    covered_share: Share = setting(
        uniform(0.05, 0.35), "Share of the time under a sleeve, which passes 3%.", ASSUMED
    )
    lamp_share: Share = setting(0.3, "Share of a lamp's light that falls on the wrist.", ASSUMED)
    max_lux: Annotated[float, Varies(1, 1e6)] = setting(
        100_000, "Where the sensor clips; 2,500 to 6,000 on an ActiGraph."
    )


class HeartRateSettings(Settings):
    every_min: Count = setting(1, "Minutes from one reading to the next.", ge=1, le=1440)
    resting_bpm: Annotated[float, Varies(40, 120)] = setting(
        normal(68, 7), "Awake and at rest.", _FITTED
    )
    rhythm_bpm: Bpm = setting(
        normal(3, 1.2), "Amplitude of the daily rhythm.", f"{_FITTED}; Bowman 2021 has about 4"
    )
    rhythm_offset_h: Annotated[float, Varies(-12, 12)] = setting(
        normal(0, 1), "How much later than the temperature minimum that rhythm is lowest.", ASSUMED
    )
    rhythm_from_sleep: Share = setting(
        uniform(0, 0.5),
        "Share of that rhythm which follows the last days' sleep, and not the clock.",
        f"{ASSUMED}; nobody has measured it",
    )
    movement_bpm: Bpm = setting(normal(8, 3), "Rise for each e-fold of movement.", _FITTED)
    after_effect: Share = setting(
        0.4,
        "Share of the rise from movement and sport that follows, and fades in an hour.",
        _FITTED,
    )
    sleep_drop_bpm: Bpm = setting(normal(1, 2), "Fall in sleep.", _FITTED)
    getting_up_bpm: Bpm = setting(
        lognormal(5, 0.8), "Rise on getting up. It fades in hours.", _FITTED
    )
    meal_bpm: Bpm = setting(normal(7, 3), "Rise at the height of a meal's digestion.", ASSUMED)
    posture_bpm: Bpm = setting(normal(10, 3), "Rise in spells of standing.", ASSUMED)
    strain_bpm: Bpm = setting(
        lognormal(2.7, 0.3),
        "Size of the bursts from stress and from work that the wrist misses.",
        _FITTED,
    )
    sport_days: Annotated[float, Varies(0, 7)] = setting(
        lognormal(0.7, 1), "Days a week with sport that the wrist misses, as cycling.", _FITTED
    )
    sport_bpm: Annotated[float, Varies(0, 100)] = setting(40.0, "Rise in such sport.", ASSUMED)
    noise_bpm: Bpm = setting(4.0, "SD of noise that lasts minutes.", ASSUMED)
    drift_bpm: Bpm = setting(4.0, "SD of noise that lasts hours, asleep and awake.", _FITTED)
    day_to_day_bpm: Bpm = setting(2.5, "SD of noise that lasts days.", _FITTED)


class WearableSettings(Settings):
    device: Literal["all-sensors", "actigraph", "smartwatch", "band"] = setting(
        "all-sensors", "A kind of device, which changes the defaults of the keys below."
    )
    channels: list[ChannelName] = setting(
        ["activity", "lux", "heart_rate"], "What the device records.", min_length=1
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

    @model_validator(mode="before")
    @classmethod
    def _with_the_devices_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        defaults = DEVICES.get(str(given.get("device")), {})
        sensors = [key for key in ("activity", "heart_rate") if isinstance(given.get(key), dict)]
        return defaults | given | {key: defaults.get(key, {}) | given[key] for key in sensors}

    def synced_min(self, minute: int) -> int:
        """The last minute, up to this one, at which samples reached the estimators."""
        return minute - minute % max(round(60 * self.sync_every_h), 1)
