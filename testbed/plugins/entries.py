"""What is written under `estimators` and `controllers`, beside a class's own settings."""

from typing import Annotated, Any, Literal

from pydantic import (
    ConfigDict,
    PlainSerializer,
    StrictBool,
    WrapValidator,
    field_validator,
)

from testbed.control.lamp import Lamp
from testbed.core.settings import Count, Number, Settings, setting
from testbed.subject.sections.protocol import ProtocolStep

_AS_GIVEN = (WrapValidator(lambda given, _: given), PlainSerializer(lambda given: given))


class MethodEntry(Settings):
    """Keys that are not declared here go to the class that `type` names."""

    model_config = ConfigDict(extra="allow")

    type: str = setting("", "A built-in name or module:Class. By default the entry's key.")


class ModelEntry(MethodEntry):
    model: str | None = setting(None, "A file of saved settings.")


class RecordingEntry(ModelEntry):
    tune: StrictBool | None = setting(
        None, "Tune it to each file. By default, unless with a model."
    )


class EstimatorEntry(ModelEntry):
    retune_every_days: Number | None = setting(
        None, "Tune it this often to the samples so far. By default never.", ge=0.25
    )
    calibrate: bool | Literal["all"] = setting(
        False, "Fit it to the first measured DLMO (true), or to each in turn (all)."
    )

    @field_validator("calibrate", mode="before")
    @classmethod
    def _is_a_choice(cls, value: Any) -> Any:
        if not isinstance(value, bool) and value != "all":
            raise ValueError(
                f"{value!r} is not a choice. Write true for the first measured DLMO, all, or false."
            )
        return value


class ControllerEntry(Lamp, MethodEntry):
    model_config = MethodEntry.model_config

    estimator: str | None = setting(None, "The estimator that feeds it. By default the first.")
    interval_min: Count = setting(30, "Time between decisions.", ge=1, le=1440)
    # Checked by its factory, since a user's controller may have an argument of this name.
    protocol: Annotated[list[ProtocolStep] | None, *_AS_GIVEN] = setting(
        None, "Steps for this arm alone, after those of `life.protocol`."
    )


def keys_as_types(entries: Any) -> Any:
    if not isinstance(entries, dict):
        return entries
    return {
        key: {"type": key, **(entry or {})} if isinstance(entry, dict | None) else entry
        for key, entry in entries.items()
    }
