"""A live adviser's state, as JSON: what it was fed, what it estimated, and what it advised.

It is data alone. It names no code, and the scenario that it goes with is the user's to give.
"""

import json
from math import isnan, nan
from pathlib import Path
from sys import float_info
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from testbed.control.base import Advice, advice_at, is_advice, levels_of
from testbed.core.errors import InputError
from testbed.core.samples import ChannelName, Samples, as_floats
from testbed.files.disk import write_atomically
from testbed.files.small_file import read_saved_json

FORMAT = 1
_KIND = "live adviser"
_MAX_BYTES = 512_000_000
_MEND = "Give an unchanged file, as LiveAdviser.save writes it."

Minute = Annotated[int, Field(ge=-(10**8), le=10**8)]


def finite(number: float) -> float | None:
    """JSON has neither NaN nor infinity."""
    return None if isnan(number) else min(float(number), float_info.max)


def plain(advice: Advice) -> Advice:
    """With Python's own numbers, all finite."""
    return advice_at(min(level, float_info.max) for level in levels_of(advice))


class _Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class FedSamples(_Record, extra="allow"):
    """The epochs that arrived or changed between two decisions, with a list for each channel."""

    __pydantic_extra__: dict[ChannelName, list[float | None]]
    event: Literal["samples"] = "samples"
    minute: list[Minute]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if any(len(values) != len(self.minute) for values in self.__pydantic_extra__.values()):
            raise ValueError("its columns differ in length")
        return self

    def samples(self) -> Samples:
        """A channel that the release which saved them did not have is NaN."""
        channels = {name: as_floats(values) for name, values in self.__pydantic_extra__.items()}
        return Samples(np.array(self.minute) / 60, nan, **channels)


class FedDlmo(_Record):
    """A DLMO at `time_h` became known in `minute`."""

    event: Literal["dlmo"] = "dlmo"
    minute: Minute
    time_h: float


class Decided(_Record):
    """`advice` is the controller's, before the limits. It is None where nobody asked for any."""

    event: Literal["decision"] = "decision"
    minute: Minute
    phase_h: Annotated[float, Field(ge=0, le=24)] | None
    sd_h: Annotated[float, Field(ge=0)] | None
    advice: Advice | None

    @model_validator(mode="after")
    def _is_advice(self) -> Self:
        if self.advice and not is_advice(self.advice):
            raise ValueError("its advice has a level below 0")
        return self


Event = Annotated[FedSamples | FedDlmo | Decided, Field(discriminator="event")]


class _State(_Record):
    format: int
    kind: str
    setup: dict[str, str | int | None]
    events: list[Event]


def write_state(path: Path, setup: dict[str, Any], events: list[Event]) -> None:
    if path.exists() and not _is_replaceable(path):
        raise InputError(
            f"{path}: this exists and is no saved state, so it is not replaced. Name a new file."
        )
    state = _State.model_construct(format=FORMAT, kind=_KIND, setup=setup, events=events)
    write_atomically(path, state.model_dump_json() + "\n")


def read_state(path: Path, setup: dict[str, Any]) -> list[Event]:
    """`setup` must be as it was, or the saved minutes and estimates would mean something else."""
    content = _content(path)
    try:
        state = _State.model_validate_json(json.dumps(content))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}: {place} is damaged ({first['msg']}). {_MEND}") from None
    for key, value in setup.items():
        if (then := state.setup.get(key)) != value:
            raise InputError(
                f"{path}: this state was saved with {key} {then!r}, and the adviser has {value!r}. "
                "Make the adviser as it was made then."
            )
    return state.events


def _content(path: Path) -> dict[str, Any]:
    content = read_saved_json(path, _MAX_BYTES, "state", FORMAT, _MEND)
    if content.get("kind") != _KIND:
        raise InputError(f"{path}: this is no saved state of a live adviser. {_MEND}")
    return content


def _is_replaceable(path: Path) -> bool:
    """An empty file is, as `tempfile` makes one."""
    try:
        return path.is_file() and bool(not path.stat().st_size or _content(path))
    except InputError:
        return False
