"""`testbed.plan`."""

import datetime as dt

from testbed.clocks.names import CLOCKS, photic_names
from testbed.control.planner.problem import DEFAULT_CLOCK, Problem
from testbed.control.planner.search import least_time
from testbed.core.errors import InputError
from testbed.core.spans import read_sleep
from testbed.files.store import Out, Store
from testbed.jobs.plan.result import Plan
from testbed.jobs.plan.trip import read_trip
from testbed.jobs.plan.words import advice, calendar_text

# Above any daylight. Far beyond it, steps of a minute are too coarse to verify a plan.
_BRIGHTEST_LUX = 2e5
_FACTS = ("clock", "entrained_h", "settled_h", "unplanned_h")
_STORE = Store[Plan](
    "plan",
    info=lambda found: {"command": "plan"} | {name: getattr(found, name) for name in _FACTS},
    files=lambda found: {
        "schedule.csv": found.schedule,
        "advice.txt": advice(found),
        "schedule.ics": calendar_text(found),
    },
    drawn={"schedule.png": "testbed.jobs.plan.picture:picture_png"},
)


def plan(
    *,
    advance_h: float | None = None,
    delay_h: float | None = None,
    max_lux: float = 1000.0,
    any_hour: bool = False,
    sleep: str = "23:00-07:00",
    from_zone: str | None = None,
    to_zone: str | None = None,
    date: str | dt.date | None = None,
    arrive: str = "12:00",
    clock: str = DEFAULT_CLOCK,
    out: Out = None,
) -> Plan:
    """The fastest light schedule found for a trip, written to `out` if given.

    The trip is `advance_h` (east), `delay_h` (west), or `from_zone`, `to_zone` and `date`.
    `date` and `arrive` are the arrival, on the destination's clock. `max_lux` is both the plan's
    light and that of a usual waking day. Light falls in the hours of `sleep` only with `any_hour`.
    `clock` names the model: `jfk`, `jfk-fitted`, `jfk-serkh14`, `forger99`, `hilaire07` or
    `hannay19`.
    """
    trip = read_trip(advance_h, delay_h, from_zone, to_zone, date, arrive)
    if not 0 < max_lux <= _BRIGHTEST_LUX:
        raise InputError(
            f"--max-lux {max_lux:g}: give a level above 0 and at most {_BRIGHTEST_LUX:,.0f}. "
            "A light box gives up to 10,000 lux, and full sun about 100,000."
        )
    bed_min, wake_min = (round(60 * hour) % 1440 for hour in read_sleep(str(sleep), 1, 14))
    problem = Problem(
        trip.shift_h,
        float(max_lux),
        bool(any_hour),
        (bed_min, wake_min),
        trip.wall_min() % 1440,
        _read_clock(clock),
    )
    arrival = trip.arrival.isoformat() if trip.dated else f"{trip.arrival:%H:%M}"
    identity: dict[str, object] = {
        "trip": {"shift_h": trip.shift_h, "arrival": arrival, "from": from_zone, "to": to_zone},
        "light": {"max_lux": problem.max_lux, "any_hour": problem.any_hour},
        "sleep": {"bed_min": bed_min, "wake_min": wake_min},
    }
    if clock != DEFAULT_CLOCK:  # so that the folders of release 0.1.0 are still recognised
        identity["clock"] = clock
    with _STORE.open(out, identity) as save:
        found = Plan(trip, problem, least_time(problem))
        save(found)
    return found


def _read_clock(clock: str) -> str:
    """Only the built-in ones, because a name is all that a plan's folder records of its clock."""
    if clock not in (able := photic_names()):
        own = not isinstance(clock, str) or ":" in clock
        fault = (
            "light cannot be planned on this clock, though people may have it. The search needs a "
            "built-in model with the three states (x, xc, n)."
            if own or clock in CLOCKS
            else "there is no such clock."
        )
        name = getattr(clock, "__name__", clock)
        raise InputError(f"--clock {name}: {fault} Plan on one of: {', '.join(able)}.")
    return clock
