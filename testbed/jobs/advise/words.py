"""Advice in plain words and local time."""

from datetime import timedelta
from itertools import groupby

from testbed.control.levers import LEVERS, SLEEP, Lever
from testbed.core.hours import clock_text
from testbed.core.wording import paragraphs
from testbed.files import ical
from testbed.jobs.advise.result import Z90, AdvisedSpell, Consultation

CAUTION = (
    "This is a research tool and not medical advice. The benefit of its advice has only been "
    "simulated."
)
WITHHELD = "The phase is too uncertain to tell advance from delay, so no light is advised."


def label(spell: AdvisedSpell) -> str:
    lever = spell.lever
    level = round(spell.level) if spell.level >= 10 else spell.level
    return f"{lever.title}, {level:,g} {lever.unit}" if lever.unit else lever.title


def estimate_line(found: Consultation) -> str:
    if found.first is None:
        return "There is no estimate of DLMO."
    return f"DLMO is estimated at {_with_interval(*found.first)} when the advice starts."


def stop(found: Consultation) -> list[str]:
    """A sentence, if the advice on light stops early."""
    if found.lost_min is None:
        return []
    return [
        f"From {found.person.calendar.wall(found.lost_min):%a %Y-%m-%d at %H:%M} on, the phase is "
        "too uncertain to tell advance from delay, so no light is advised. Ask again with a newer "
        "recording."
    ]


def text(found: Consultation) -> str:
    wall = found.person.calendar.wall
    advised = {spell.lever for spell in found.spells}
    head = [f"{WITHHELD} {found.withheld}"] if found.withheld else []
    head += [" ".join([estimate_line(found), *_outcome(found)]), *stop(found)]
    if not found.withheld and advised <= {SLEEP}:
        head.append("The controller finds no light to advise on these days.")
    lines = []
    for day, spells in groupby(found.spells, lambda spell: f"{wall(spell.start_min):%a %Y-%m-%d}"):
        lines.append(day)
        lines += (
            f"  {wall(spell.start_min):%H:%M} to {wall(spell.end_min):%H:%M}  {label(spell)}"
            for spell in spells
        )
    meanings = " ".join(_meaning(found, lever) for lever in LEVERS if lever in advised)
    return paragraphs(*head, "\n".join(lines), meanings, *found.person.notes, CAUTION)


def calendar_text(found: Consultation) -> str:
    calendar = found.person.calendar
    stamp = calendar.local if calendar.zone else calendar.wall
    about = f"{WITHHELD if found.withheld else estimate_line(found)} {CAUTION}"
    events = []
    for spell in found.spells:
        start = stamp(spell.start_min).to_pydatetime()
        end = start + timedelta(minutes=spell.end_min - spell.start_min)
        description = f"{_meaning(found, spell.lever)} {about}"
        events.append(ical.Event(start, end, label(spell), description))
    return ical.calendar_text(events, "advise")


def _outcome(found: Consultation) -> list[str]:
    if found.withheld or not found.dlmos:
        return []
    last = found.dlmos[-1]
    day = found.person.calendar.wall(last.dlmo_min)
    dlmo_h = day.hour + day.minute / 60
    target, unadvised = (
        clock_text(dlmo_h + (minute - last.dlmo_min) / 60)
        for minute in (last.target_min, last.unadvised_min)
    )
    return [
        f"If all of it is followed, the model expects {_with_interval(dlmo_h, last.sd_h)} on "
        f"{day:%a %Y-%m-%d}, against {unadvised} without it. The target then is {target}."
    ]


def _with_interval(dlmo_h: float, sd_h: float) -> str:
    early, late = (clock_text(dlmo_h + side * Z90 * sd_h) for side in (-1, 1))
    interval = f"{early} to {late}" if Z90 * sd_h < 12 else "any time of day"
    return f"{clock_text(dlmo_h)} (90% interval {interval})"


def _meaning(found: Consultation, lever: Lever) -> str:
    setup = found.person.setup
    passed, commuting = (
        f"{lever.effect(setup.arm.lamp, 1, is_commuting).transmission:.0%}"
        for is_commuting in (False, True)
    )
    differs = commuting != passed and len(setup.routine.shifts)
    on_the_way = f", or {commuting} on the way to and from work" if differs else ""
    return lever.meaning.format(passed=passed, on_the_way=on_the_way)
