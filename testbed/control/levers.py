"""Each thing that a controller may advise, declared once.

The checking of advice, the limits, the planner's choices, traces, metrics, the Gymnasium spaces,
the calendar and the picture all follow from `LEVERS`. A new lever also needs its field in `Advice`
and its keys in `Levers`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from testbed.control.limits import Limits, Whereabouts
from testbed.core.effect import Effect
from testbed.core.spectrum import weight


class Kind(Enum):
    """What a lever's level means, and so which ration limits it. A level of 0 is no advice."""

    LEVEL = auto()  # how strong, for a spell
    SWITCH = auto()  # 1, for a spell
    BEDTIME = auto()  # 1 for bed, and −1 for up
    DOSE = auto()  # how much, at one moment


class Tally(NamedTuple):
    """The metric of how much of a lever was advised: its hours, or its number of doses."""

    name: str
    words: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Lever:
    name: str  # in `Lamp.usable`
    field: str  # of `Advice`
    kind: Kind
    unit: str = ""  # of its level
    # Its limits: the highest level, the most time in any 24 h, and when it is possible.
    most: Callable[[Limits], float] = lambda _: 1.0
    h_per_day: Callable[[Limits], float] = lambda _: 24.0
    possible: Callable[[Limits, Whereabouts], np.ndarray]
    # From the limits, the level, and whether the person is on the way to or from work.
    effect: Callable[[Limits, float, bool], Effect]
    # The trouble of an hour of it, or of a dose, against an hour at 5,000 lux. All are assumed.
    price: float
    tally: Tally | None = None  # lamp and glasses are scored by what reached the eye
    # For people: its `action` in advice.csv, its name, what it means, and its colour in pictures.
    # `meaning` may name the share of light `{passed}`, and `{on_the_way}` if that is another.
    action: str
    title: str
    meaning: str
    colour: str

    def is_offered(self, limits: Limits) -> bool:
        return self.most(limits) > 0 and self.h_per_day(limits) > 0

    def level(self, value: Any) -> float:
        """Of its field in an `Advice`."""
        if self.kind is Kind.BEDTIME and value is not None:
            return 1.0 if value else -1.0
        return float(value or 0)

    def value(self, level: float) -> Any:
        """The inverse of `level`."""
        if self.kind is Kind.BEDTIME and not level:
            return None
        return float(level) if self.unit else bool(level > 0)

    def total(self, by_minute: np.ndarray) -> float:
        """Its `tally`, from a ledger's records."""
        minutes = np.count_nonzero(by_minute[self.field])
        return float(minutes if self.kind is Kind.DOSE else minutes / 60)


LAMP = Lever(
    name="lamp",
    field="lux",
    kind=Kind.LEVEL,
    unit="lux",
    most=lambda limits: limits.max_lux,
    h_per_day=lambda limits: limits.liveable.lamp_h_per_day,
    possible=lambda limits, where: limits.is_at_hand(where, limits.liveable.no_lamp),
    effect=lambda limits, lux, _: Effect(lux, weight(limits.lamp_melanopic_ratio)),
    price=1.0,
    action="lamp",
    title="Lamp",
    meaning="The lamp's lux are at the eye.",
    colour="#ffcb47",
)
GLASSES = Lever(
    name="glasses",
    field="glasses",
    kind=Kind.SWITCH,
    h_per_day=lambda limits: limits.liveable.glasses_h_per_day,
    possible=lambda limits, where: limits.is_at_hand(where, limits.liveable.no_glasses),
    effect=lambda limits, _, commuting: Effect(
        transmission=limits.transmission(commuting), tint_weight=limits.glasses_melanopic_ratio
    ),
    price=0.4,
    action="glasses",
    title="Dark glasses",
    meaning="Dark glasses pass {passed} of the light{on_the_way}; do not drive in them.",
    colour="#3e4c59",
)
OUTDOORS = Lever(
    name="outdoors",
    field="outdoors",
    kind=Kind.SWITCH,
    h_per_day=lambda limits: limits.levers.outdoors_h_per_day,
    possible=lambda _, where: where.own_time(),
    effect=lambda *_: Effect(outdoors=True),
    price=0.6,
    tally=Tally("advised_outdoors_h", "time sent outdoors"),
    action="daylight",
    title="Daylight",
    meaning="Daylight means being outdoors, which helps only while the sun is up.",
    colour="#e69f00",
)
DIM = Lever(
    name="dim",
    field="dim",
    kind=Kind.SWITCH,
    h_per_day=lambda limits: limits.levers.dim_h_per_day,
    possible=lambda _, where: where.own_time(),
    effect=lambda limits, *_: Effect(home_share=limits.levers.dim_share),
    price=0.15,
    tally=Tally("advised_dim_h", "time with the home dimmed"),
    action="dim",
    title="Dim home",
    meaning="A dim home has its lamps and screens turned down and its blinds drawn.",
    colour="#8a94a0",
)
SLEEP = Lever(
    name="sleep",
    field="sleep",
    kind=Kind.BEDTIME,
    h_per_day=lambda limits: limits.levers.move_sleep_h,
    possible=lambda _, where: where.may_sleep(),
    effect=lambda _, level, __: Effect(sleep=level > 0),
    price=0.3,
    tally=Tally("advised_sleep_h", "directed sleep"),
    action="sleep",
    title="Sleep",
    meaning="Sleep means lying in the dark.",
    colour="#bcd7f2",
)
MELATONIN = Lever(
    name="melatonin",
    field="melatonin_mg",
    kind=Kind.DOSE,
    unit="mg",
    most=lambda limits: limits.levers.melatonin_mg,
    possible=lambda _, where: where.may_take_pill(),
    effect=lambda _, mg, __: Effect(melatonin_mg=mg),
    price=0.5,
    tally=Tally("advised_pills", "melatonin"),
    action="melatonin",
    title="Melatonin",
    meaning="Melatonin is one pill. Ask a doctor first, and do not drive after it.",
    colour="#cc79a7",
)

# In the order of the fields of `Advice` and of the Gymnasium spaces, so add at the end.
LEVERS = (LAMP, GLASSES, OUTDOORS, DIM, SLEEP, MELATONIN)
