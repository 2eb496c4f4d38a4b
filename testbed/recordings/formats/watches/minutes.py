"""From a watch's log to a recording by the minute, on the clock of its first minute."""

from dataclasses import replace

import numpy as np

from testbed.core.samples import Floats
from testbed.core.wording import counted
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.daylight_saving import unseen_changes
from testbed.recordings.formats.watches.log import Log
from testbed.recordings.intervals import Spans, with_sleep
from testbed.recordings.non_wear import LONGEST_REST_H, WearVerdict, bridged, judge_wear
from testbed.recordings.recording import Recording, Stored
from testbed.recordings.tables.cells import Ints, Mask
from testbed.recordings.tables.times import HOUR_MS, offset_text, on_one_clock, timestamp
from testbed.recordings.zones import Offsets, last_clock

_STEPLESS_H = 20  # so long without a row of steps means a lost file, not a still wearer; assumed
_YEAR_MIN = 366 * 1440


def as_recording(
    log: Log, format: str, pulse_gap_min: int, own: Offsets | None, no_zone: str | None
) -> Recording:
    """A worn device of this kind leaves up to `pulse_gap_min` between pulses.

    `own` and `no_zone` are those of `Log.given_or`.
    """
    first_ms, _ = log.span_ms
    clock = log.given_or(own, no_zone)
    series = {"activity": log.steps}
    series["heart_rate"], readings = log.take("heart_rate")
    series |= {channel: log.take(channel)[0] for channel in list(log.records)}
    wear = _mask_steps(log, readings > 0, pulse_gap_min)

    first, end = (clock.to_utc(np.array(log.options.span_ms)) - first_ms) // MINUTE_MS
    held = np.any([~np.isnan(values) for values in series.values()], axis=0)
    held[: max(first, 0)] = held[max(end, 0) :] = False
    if not held.any():
        raise log.nothing()
    kept = slice(0, len(held))
    if log.options.has_dates:
        kept = slice(held.argmax(), len(held) - held[::-1].argmax())
    series = {channel: values[kept] for channel, values in series.items()}
    ends_ms = first_ms + MINUTE_MS * np.array([kept.start, kept.stop - 1])
    ends = on_one_clock(ends_ms + clock.at(ends_ms), clock.at(ends_ms))

    steps = series["activity"]
    stored = replace(Stored.of(ends.ms, series), epochs=len(steps))
    notes = [
        _what_was_read(stored.activity_sum, series["heart_rate"], readings[kept]),
        *(
            _clock_notes(clock, own, ends_ms)
            if own or log.options.timezone
            else unseen_changes(*ends_ms)
        ),
        *dict.fromkeys(log.reading.notes),
        *log.notes,
        *(f"Left out {what}: {count:,}." for what, count in log.left_out.items() if count),
    ]
    by_pulse = wear.by_pulse[kept]
    if stored.activity_sum is not None:
        notes += _wear_notes(steps, by_pulse, wear.pulse_gap_min)
    if len(steps) > _YEAR_MIN:
        notes.append(f"It spans {len(steps) / _YEAR_MIN:.1f} years. --from and --to choose dates.")
    del readings, wear, held  # ten years of them are large
    recording = Recording.of(
        series,
        ends.ms[0],
        MINUTE_MS,
        name=log.reading.name,
        format=format,
        notes=tuple(notes),
        has_wear_flags=bool(by_pulse.any()),
        stored=stored,
        **(last_clock(ends) if clock is own else {}),
    )
    sleep = log.sleeps.whole.without(log.sleeps.awake).joined(log.in_bed)
    return with_sleep(recording, *np.add(sleep, ends.offset_ms))


def _mask_steps(log: Log, pulse: Mask, pulse_gap_min: int) -> WearVerdict:
    """A minute without steps is rest only if the device was worn, and its files are there."""

    def minutes(spans: Spans) -> Mask:
        return spans.touch(log.span_ms[0], log.minutes)

    walking = log.steps > 0
    signs = walking | minutes(log.worn.joined(log.sleeps.whole))
    wear = judge_wear(pulse, signs, gap_min=pulse_gap_min)
    # Without a pulse, only long stillness speaks against wear, and `--keep-still` keeps that.
    worn = wear.worn | (not (log.options.mask_still or wear.by_pulse.any()))
    in_files = minutes(log.recorded) & bridged(minutes(log.step_rows), _STEPLESS_H * 60)
    log.steps[~(walking | worn & in_files & bool(log.step_rows.size))] = np.nan
    return wear


def _what_was_read(steps: float | None, bpm: Floats, readings: np.ndarray) -> str:
    walked = "no steps" if steps is None else f"{steps:,.0f} steps as activity"
    if not (count := int(readings.sum(dtype=float))):
        return f"Read {walked}, and no heart rate."
    mean = (bpm * readings).sum(where=readings > 0) / count
    return f"Read {walked}, and {counted(count, 'heart rate')} with a mean of {mean:.2f}."


def _clock_notes(offsets: Offsets, own: Offsets | None, span_ms: Ints) -> list[str]:
    moments = np.unique(np.r_[offsets.since_ms, (own or offsets).since_ms].clip(*span_ms))
    ahead_ms = offsets.at(moments)
    first_ms = int(ahead_ms[0])
    notes = [
        f"The time zone was taken from {offsets.origin}. All times, those of DLMO too, are on "
        f"the first minute's clock, {offset_text(first_ms)}."
    ]
    if len(changed := np.flatnonzero(np.diff(ahead_ms)) + 1):
        notes.append(
            f"The wearer's clock changed {counted(len(changed), 'time')}, first to "
            f"{offset_text(int(ahead_ms[changed[0]]))} at about "
            f"{timestamp(moments[changed[0]] + first_ms):%Y-%m-%d %H:%M}, and ends at "
            f"{offset_text(int(ahead_ms[-1]))}. Results do not follow it. For those on a later "
            "clock, start there with --from."
        )
    if own:
        # An export may learn of a change of the clocks a day late.
        length_ms = np.diff(moments, append=span_ms[1] + MINUTE_MS)
        other = (own.at(moments) != ahead_ms) & (length_ms >= min(25 * HOUR_MS, length_ms.max()))
        if other.any():
            notes.append(
                f"The export itself has {offset_text(int(own.at(moments)[other][0]))} from "
                f"{timestamp(moments[other][0] + first_ms):%Y-%m-%d}, by {own.origin}. Unless "
                "that was a trip, check --timezone or leave it out."
            )
    return notes


def _wear_notes(steps: Floats, by_pulse: Mask, gap_min: int) -> list[str]:
    missing = np.isnan(steps)
    if not by_pulse.any():
        return [
            "There is too little heart rate to tell rest from a device that was not worn. Taken "
            f"as missing: {missing.mean():.1%} that was not recorded or, unless --keep-still is "
            f"given, had no steps for {LONGEST_REST_H} h or more."
        ]
    notes = [
        f"Minutes without steps are rest where a pulse shows that the device was worn. Taken as "
        f"missing: {missing.sum() / 60:,.1f} h ({missing.mean():.1%}) that were not recorded, or "
        f"had no pulse, step or sleep for {gap_min} min or more."
    ]
    if minutes := (~by_pulse & ~missing).sum():
        notes.append(
            f"{minutes / 60:,.1f} h lie on days with steps but little or no heart rate. There, up "
            f"to {LONGEST_REST_H} h without steps count as rest, though the device may have been "
            "off."
        )
    return notes
