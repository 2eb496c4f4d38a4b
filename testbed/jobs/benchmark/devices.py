"""The devices that are compared, each with and without heart rate, and who can run on them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from testbed.core.errors import InputError, suggest
from testbed.estimators.base import unmet_needs
from testbed.plugins.factory import Factory
from testbed.sensors.settings import DEVICES, WearableSettings


class DeviceMode(NamedTuple):
    """A device, with its heart rate or without."""

    device: str
    heart_rate: bool

    def settings(self) -> dict[str, Any]:
        """For a scenario's `wearable`."""
        channels = WearableSettings.model_validate({"device": self.device}).channels
        kept = [name for name in channels if self.heart_rate or name != "heart_rate"]
        return {"device": self.device, "channels": kept}

    def label(self) -> str:
        left_out = not self.heart_rate and DeviceMode(self.device, True) in MODES
        return self.device + " without heart rate" * left_out


ALL_SENSORS = DeviceMode("all-sensors", True)
# Each mode with heart rate, and the one that differs from it in nothing else.
WITHOUT_HEART_RATE = {
    ALL_SENSORS: DeviceMode("actigraph", False),
    DeviceMode("smartwatch", True): DeviceMode("smartwatch", False),
    DeviceMode("band", True): DeviceMode("band", False),
}
MODES = tuple(mode for pair in WITHOUT_HEART_RATE.items() for mode in pair)


def chosen_modes(devices: str | Sequence[str] | None) -> list[DeviceMode]:
    """All-sensors is always among them, since the other tables describe it."""
    if devices is None:
        return list(MODES)
    names = list(devices) if isinstance(devices, list | tuple | set) else [devices]
    for name in names:
        if name not in list(DEVICES):
            raise InputError(
                f"--device: there is no device {name!r}. {suggest(str(name), DEVICES)}"
            )
    return [mode for mode in MODES if mode == ALL_SENSORS or mode.device in names]


def ignores_heart_rate(factory: Factory) -> bool:
    """A user's `needs` may leave out a channel that it reads when there is one. Ours do not."""
    return not factory.plugin.is_own and "heart_rate" not in factory().needs()


def why_unsuited(factory: Factory, trained_on: Mapping[str, Any] | None, mode: DeviceMode) -> str:
    """Empty if it suits. `trained_on` is the record of the benchmark's own training, if any."""
    made = factory()
    wearable = WearableSettings.model_validate(mode.settings())
    if lacking := unmet_needs(made, wearable.channels):
        return f"it needs {lacking}"
    unit = _trained_unit(trained_on or (factory.model.trained_on if factory.model else {}))
    if "activity" in made.needs() and unit not in (None, wearable.activity.unit):
        return f"it was trained on {unit}, and the device gives {wearable.activity.unit}"
    return ""


def _trained_unit(record: Any) -> str | None:
    """Known only of virtual people. Release 0.1.0 had only counts, and did not record that."""
    match record:
        case {"scenario": {"wearable": {"activity": {**activity}}}}:
            return str(activity.get("unit", "counts"))
    return None
