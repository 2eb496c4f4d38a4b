"""The `life.protocol` section of a scenario: a study's timetable, laid over ordinary life."""

import re
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import PlainSerializer, PlainValidator, StrictBool, WithJsonSchema, model_validator

from testbed.core.errors import Misfit
from testbed.core.hours import clock_text
from testbed.core.settings import Count, Number, Settings, Share, Varies, read_clock_time, setting
from testbed.core.spectrum import TUBE_RATIO, MelanopicRatio
from testbed.subject.sections.lighting import Lux

# What a step can set for a while, and for how many hours it does so unless it says.
LASTING = {
    **dict.fromkeys(("sleep", "lux", "glasses", "glasses_outdoors")),
    **dict.fromkeys(("home_lux", "work_lux"), 1e6),
}
DOSES = ("melatonin_mg", "caffeine_mg")
_RELATIVE = r"(waking|bedtime|dlmo) *(?:([+-]) *(\d+\.?\d*) *h?)?"
_MOST_TIMES = 10_000


class When(NamedTuple):
    """Hours after midnight, or after the person's own usual `waking`, `bedtime` or `dlmo`."""

    anchor: str
    hours: float

    def __str__(self) -> str:
        return f"{self.anchor}{self.hours:+f}" if self.anchor else _clock_text(self.hours)


def _clock_text(hours: float) -> str:
    return "24:00" if hours == 24 else clock_text(hours)


def _read_when(value: Any) -> When:
    if found := re.fullmatch(_RELATIVE, str(value).strip().lower().replace("−", "-")):
        hours = float(f"{found[2]}{found[3]}") if found[2] else 0.0
        if abs(hours) <= 48:
            return When(found[1], hours)
    try:
        return When("", read_clock_time(value))
    except ValueError:
        raise ValueError(
            f"{value!r} is no time. Write a clock time, as 22:30, or up to 48 hours from the "
            "person's waking, bedtime or dlmo, as bedtime-1.5."
        ) from None


_AT = {"type": "string", "$comment": "HH:MM, or as `bedtime-1.5`"}


class ProtocolStep(Settings):
    day: Count = setting(..., "The number of the date, from 1.", ge=1)
    at: Annotated[When, PlainValidator(_read_when), PlainSerializer(str), WithJsonSchema(_AT)] = (
        setting(..., "Local time, or hours from the usual `waking`, `bedtime` or `dlmo`.")
    )
    hours: Number | None = setting(None, "How long it lasts.", ge=0.01, le=100_000)

    sleep: StrictBool | None = setting(None, "In bed in the dark (true), or kept awake (false).")
    lux: Lux | None = setting(None, "Light at the eye when up, in place of the surroundings.")
    glasses: Share | None = setting(None, "Dark glasses that pass this share of light.")
    glasses_outdoors: Share | None = setting(None, "The same, only outdoors and when commuting.")
    home_lux: Lux | None = setting(None, "New electric light at home; by default to the end.")
    work_lux: Lux | None = setting(None, "New electric light at work; by default to the end.")
    melanopic_edi_lux: Lux | None = setting(None, "The same as `lux`, given as melanopic EDI.")
    melanopic_ratio: MelanopicRatio | None = setting(
        None, "That of this step's light. By default 0.6, and at home or work the usual one."
    )
    glasses_melanopic_ratio: MelanopicRatio = setting(
        1.0, "Factor on the melanopic ratio behind its glasses: 1 if grey, less if orange."
    )
    melatonin_mg: Annotated[float, Varies(0, 100)] | None = setting(None, "A pill of melatonin.")
    caffeine_mg: Annotated[float, Varies(0, 1000)] | None = setting(
        None, "A dose of caffeine. A cup of coffee has about 100 mg."
    )

    days: Count = setting(1, "It is done on this many days running.", ge=1, le=3660)
    later_h_per_day: Number = setting(
        0.0, "How much later it starts on each of them; negative is earlier.", gt=-24, le=24
    )
    only: Literal["after-night-shift", "free-day", "day-before-free-day"] | None = setting(
        None, "Keeps only those of the days that are of this kind, by the person's own roster."
    )
    pulses: Count = setting(1, "It is done this many times on each day.", ge=1, le=1440)
    pulse_every_h: Number = setting(1.0, "From the start of one pulse to the next.", gt=0, le=24)

    def lasting(self) -> dict[str, float]:
        """Those of `LASTING` that one subject's step sets."""
        values = {key: getattr(self, key) for key in LASTING}
        if self.melanopic_edi_lux is not None:
            values["lux"] = self.melanopic_edi_lux / (self.melanopic_ratio or TUBE_RATIO)
        return {key: value for key, value in values.items() if value is not None}

    def doses(self) -> dict[str, float]:
        """Those of `DOSES` that it gives."""
        return {key: getattr(self, key) for key in DOSES if getattr(self, key) is not None}

    @model_validator(mode="after")
    def _can_be_done(self) -> Self:
        lasting = [key for key in (*LASTING, "melanopic_edi_lux") if getattr(self, key) is not None]
        if self.lux is not None and self.melanopic_edi_lux is not None:
            raise Misfit("Give this or lux, and not both.", "melanopic_edi_lux")
        if self.melanopic_ratio is not None and not any("lux" in key for key in lasting):
            raise Misfit("This needs a light, such as lux, in the same step.", "melanopic_ratio")
        if self.glasses_melanopic_ratio != 1 and not any("glasses" in key for key in lasting):
            raise Misfit("This needs glasses in the same step.", "glasses_melanopic_ratio")
        if not lasting and not self.doses():
            raise Misfit(f"This step does nothing. Give one of: {', '.join([*LASTING, *DOSES])}.")
        for key in lasting:
            if self.hours is None and LASTING.get(key) is None:
                raise Misfit("Say for how long, as in hours: 2.", key)
            if self.sleep and key not in ("sleep", "home_lux", "work_lux"):
                raise Misfit("Bed is dark, so this has no effect. Give it a step of its own.", key)
        if self.hours is not None and not lasting:
            raise Misfit("A dose has no length. To repeat it, use days or pulses.", "hours")
        if self.pulses > 1 and lasting and (self.hours or 1e6) > self.pulse_every_h:
            raise Misfit("Each pulse would outlast the next one's start. Shorten hours.", "pulses")
        if self.days * self.pulses > _MOST_TIMES:
            raise Misfit(
                f"This would be done over {_MOST_TIMES:,} times. Do it less often.", "days"
            )
        if self.later_h_per_day and self.days == 1:
            raise Misfit("This needs `days` of 2 or more.", "later_h_per_day")
        return self
