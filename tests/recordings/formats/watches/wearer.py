"""One person's days by the minute, and the files that each maker would export of them."""

import json
import struct
import zipfile
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from fitdecode.utils import compute_crc

from testbed.recordings.zones import find_zone

MINUTE = pd.Timedelta(minutes=1)
PRIVATE = ("Ownersname", "1971-02-03", "Ownerstown")


@dataclass(frozen=True)
class Wearer:
    """Asleep from 23:00 to 07:00 by the wall clock. The watch is off on the second afternoon."""

    time: pd.DatetimeIndex  # UTC
    wall: pd.DatetimeIndex
    steps: np.ndarray
    bpm: np.ndarray
    asleep: np.ndarray
    worn: np.ndarray

    def __getitem__(self, rows):
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})

    def then(self, other):
        other = other[other.time > self.time[-1]]
        joined = {name: np.r_[values, vars(other)[name]] for name, values in vars(self).items()}
        return Wearer(
            **joined | {name: pd.DatetimeIndex(joined[name]) for name in ("time", "wall")}
        )

    @property
    def nights(self):
        """The first minute of each, and the last."""
        return np.flatnonzero(np.diff(self.asleep, prepend=0, append=0)).reshape(-1, 2) - [0, 1]

    def days(self, clock):
        dates = getattr(self, clock).normalize()
        return [(f"{date:%Y-%m-%d}", self[dates == date]) for date in dates.unique()]

    def offset(self, row):
        minutes = (self.wall[row] - self.time[row]) // MINUTE
        return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"


def wearer(zone="Australia/Brisbane", first="2024-06-03", days=3):
    ends = [
        (pd.Timestamp(first) + pd.Timedelta(days=n)).tz_localize(find_zone(zone)) for n in (0, days)
    ]
    local = pd.date_range(*ends, freq="min", inclusive="left")
    wall, random = local.tz_localize(None), np.random.default_rng(1)
    asleep = (wall.hour >= 23) | (wall.hour < 7)
    worn = ~((wall.normalize() == wall[0] + pd.Timedelta(days=1)) & wall.hour.isin([13, 14, 15]))
    steps = random.integers(1, 110, len(wall)) * (random.random(len(wall)) < 0.3) * (worn & ~asleep)
    bpm = np.where(worn, 70 - 14 * asleep + steps // 4 + random.integers(0, 5, len(wall)), 0)
    return Wearer(local.tz_convert(None), wall, steps, bpm, asleep.astype(int), worn)


def save(path, files):
    """As a zip if the path says so, or else as a folder."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return path
    for name, data in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return path


def table(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


def iso(times):
    return [f"{text}Z" for text in np.datetime_as_string(times.to_numpy(), "s")]


def profile(zone):
    names = "full_name,date_of_birth,city,timezone"
    return {"Fitbit/Your Profile/Profile.csv": f"{names}\n{','.join(PRIVATE)},{zone}\n"}


def fitbit_json(person):
    def rows(part, values, second=0):
        stamps = part.time.strftime(f"%m/%d/%y %H:%M:{second:02}")
        return json.dumps(
            [{"dateTime": t, "value": v} for t, v in zip(stamps, values, strict=True)]
        )

    files = {"resting_heart_rate-2024-06-03.json": '[{"dateTime": "06/03/24 00:00:00"}]'}
    for date, day in person[person.worn].days("wall"):
        beats = [{"bpm": bpm, "confidence": 2} for bpm in day.bpm.tolist()]
        files[f"heart_rate-{date}.json"] = rows(day, beats, 5)
    # Rows of 0 are written while it is off, and many are absent while it is worn.
    written = person[(person.steps > 0) | ~person.worn | (person.time.minute % 7 == 0)]
    files[f"steps-{person.wall[0]:%Y-%m-%d}.json"] = rows(written, map(str, written.steps))
    logs = [
        {
            "logId": int(first),
            "startTime": person.wall[first].isoformat(timespec="milliseconds"),
            "endTime": (person.wall[last] + MINUTE).isoformat(timespec="milliseconds"),
            "levels": {"data": []},
        }
        for first, last in person.nights
    ]
    files["sleep-2024-05-04.json"], files["sleep-2024-06-03.json"] = map(
        json.dumps, (logs[:2], logs)
    )
    return {f"Fitbit/Global Export Data/{name}": text for name, text in files.items()}


def fitbit_csv(person, sleep_clock="time", state_offset=True):
    files, folder = {}, "Fitbit/Physical Activity_GoogleData"
    for date, day in person[person.worn].days("time"):
        text = table("timestamp,beats per minute", iso(day.time), day.bpm.astype(float))
        files[f"{folder}/heart_rate_{date}.csv"] = text
    moved = person[person.steps > 0]
    files[f"{folder}/steps_{person.time[0]:%Y-%m}-01.csv"] = table(
        "timestamp,steps,data source",
        iso(moved.time) * 2,
        [*(moved.steps + 3), *moved.steps],
        [f"{PRIVATE[0]}'s Phone"] * len(moved.steps) + ["Charge 6"] * len(moved.steps),
    )
    clock = getattr(person, sleep_clock)
    first, last = np.repeat(person.nights, 2, axis=0).T
    files["Fitbit/Health Fitness Data_GoogleData/UserSleeps_2024-06-03.csv"] = table(
        "sleep_id,start_utc_offset,sleep_start,sleep_end",
        first,
        [person.offset(row) if state_offset else "+00:00" for row in first],
        *(
            times.strftime("%Y-%m-%d %H:%M:%S+0000")
            for times in (clock[first], clock[last] + MINUTE)
        ),
    )
    return files


def fitabase(people, wide=False):
    def stamps(times):
        return [f"{t.month}/{t.day}/{t.year} {(t.hour - 1) % 12 + 1}:{t:%M:%S %p}" for t in times]

    def merged(header, columns):
        parts = [(person, columns(one)) for person, one in people.items()]
        rows = [(person, *row) for person, part in parts for row in zip(*part, strict=True)]
        return table(header, *zip(*rows, strict=True))

    files = {
        "heartrate_seconds_merged.csv": merged(
            "Id,Time,Value", lambda p: (stamps(p.wall[p.worn]), p.bpm[p.worn])
        ),
        "minuteSleep_merged.csv": merged(
            "Id,date,value,logId",
            lambda p: (stamps(p.wall[p.asleep > 0]), *[p.asleep[p.asleep > 0]] * 2),
        ),
        "sleepDay_merged.csv": "Id,SleepDay,TotalMinutesAsleep\n1,6/3/2024 12:00:00 AM,480\n",
    }
    if wide:
        header = "Id,ActivityHour," + ",".join(f"Steps{minute:02}" for minute in range(60))
        text = merged(header, lambda p: (stamps(p.wall[::60]), *p.steps.reshape(-1, 60).T))
        return files | {"minuteStepsWide_merged.csv": text}
    text = merged("Id,ActivityMinute,Steps", lambda p: (stamps(p.wall), p.steps))
    return files | {"minuteStepsNarrow_merged.csv": text}


def apple_record(kind, start, end, value, source="Watch", inner=""):
    group = "Category" if kind == "SleepAnalysis" else "Quantity"
    return (
        f'<Record type="HK{group}TypeIdentifier{kind}" sourceName="{PRIVATE[0]}’s {source}" '
        f'creationDate="2030-01-01 00:00:00 +0000" startDate="{start}" endDate="{end}" '
        f'value="{value}">{inner}</Record>\n'
    )


def apple_xml(records, exported="2024-07-01 08:00:00 +0200"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        "<!DOCTYPE HealthData [\n<!ATTLIST Me\n<!ELEMENT\n]>\n"
        f'<HealthData locale="en_GB">\n<ExportDate value="{exported}"/>\n'
        f'<Me HKCharacteristicTypeIdentifierDateOfBirth="{PRIVATE[1]}"/>\n'
        f"{''.join(records)}</HealthData>\n"
    )


def apple(person, zone):
    """Every stamp is at +0200, that of the day of export."""
    edges = pd.date_range(person.time[0], periods=len(person.time) + 1, freq="min")
    at = list((edges + 120 * MINUTE).strftime("%Y-%m-%d %H:%M:%S +0200"))
    records = []
    for i in np.flatnonzero(person.steps):
        records.append(apple_record("StepCount", at[i], at[i + 1], person.steps[i] + 9, "iPhone"))
        records.append(apple_record("StepCount", at[i], at[i + 1], person.steps[i]))
    for i in np.flatnonzero(person.worn & (person.time.minute % 5 == 0)):
        records.append(apple_record("HeartRate", at[i], at[i], person.bpm[i]))
    where = f'<MetadataEntry key="HKTimeZone" value="{zone}"/>' * bool(zone)
    for first, last in person.nights:
        for state, start in (("InBed", max(first - 30, 0)), ("AsleepCore", first)):
            value = f"HKCategoryValueSleepAnalysis{state}"
            records.append(
                apple_record("SleepAnalysis", at[start], at[last + 1], value, inner=where)
            )
    return {
        "apple_health_export/导出.xml": apple_xml(records),
        "apple_health_export/export_cda.xml": '<?xml version="1.0"?>\n<ClinicalDocument/>',
        "apple_health_export/workout-routes/route.gpx": f"<gpx>{PRIVATE[2]}</gpx>",
    }


def fit(kind, messages, serial=7):
    """Each message is its number, and its fields as (number, struct code, value)."""
    body, defined = b"", None
    for number, fields in [(0, [(0, "B", kind), (3, "I", serial)]), *messages]:
        codes = "".join(code for _, code, _ in fields)
        definition = struct.pack("<BBBHB", 0x40, 0, 0, number, len(fields)) + b"".join(
            bytes([field, struct.calcsize(code), {"B": 2, "H": 0x84, "I": 0x86}[code]])
            for field, code, _ in fields
        )
        body += definition * (definition != defined)
        body += struct.pack(f"<B{codes}", 0, *(int(value) for *_, value in fields))
        defined = definition
    data = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return data + struct.pack("<H", compute_crc(data))


def fit_s(time):
    return (time - pd.Timestamp("1989-12-31")) // pd.Timedelta(seconds=1)


def monitoring(part, totals=(0, 0), serial=7):
    """One file. Minutes of over 100 steps are run, and the others walked."""
    start_s, totals = fit_s(part.time[0]), dict(zip((6, 1), totals, strict=True))

    def summary(time_s):
        return [(55, [(253, "I", time_s), (5, "B", a), (3, "I", n)]) for a, n in totals.items()]

    messages = [(103, [(253, "I", start_s), (0, "I", fit_s(part.wall[0]))])]
    messages += summary(start_s) * any(totals.values())
    for i, (steps, bpm) in enumerate(zip(part.steps, part.bpm, strict=True)):
        messages.append((55, [(26, "H", (start_s + 60 * i) % 2**16), (27, "B", bpm)]))
        if steps:
            activity = 1 if steps > 100 else 6
            totals[activity] += steps
            stamp = (26, "H", (start_s + 60 * i + 60) % 2**16)
            messages.append((55, [stamp, (24, "B", activity), (3, "I", totals[activity])]))
    return fit(32, messages + summary(start_s + 60 * len(part.steps)), serial)


def garmin(person):
    files = {f"{date}_WELLNESS.fit": monitoring(day) for date, day in person.days("wall")}
    for first, last in person.nights:
        begin = (21, [(253, "I", fit_s(person.time[first]))])
        light = (275, [(253, "I", fit_s(person.time[last] + MINUTE)), (0, "B", 2)])
        files[f"{first}_SLEEP.fit"] = fit(49, [begin, light])
    return files | {"run.fit": fit(4, [(55, [(253, "I", 10**9), (27, "B", 180)])])}


def oura(person):
    awake = person[person.worn & (person.asleep == 0)]
    beats = awake[awake.time.minute % 5 == 0]
    nights = []
    for first, last in person.nights:
        start = f"{person.wall[first]:%Y-%m-%dT%H:%M:%S}.000{person.offset(first)}"
        end = f"{person.wall[last] + MINUTE:%Y-%m-%dT%H:%M:%S}.000{person.offset(last)}"
        items = [None, *person.bpm[first + 5 : last : 5].tolist()]
        series = json.dumps({"interval": 300.0, "items": items, "timestamp": start})
        quoted = '"' + series.replace('"', '""') + '"'
        nights.append((end, start, quoted, "2" * len(items), "late_nap"))
    return {
        "App Data/stepcount.csv": table(
            "timestamp;end_time;steps",
            iso(awake.time),
            (awake.time + MINUTE).as_unit("ms").astype("int64"),
            awake.steps.astype(float),
            separator=";",
        ),
        "App Data/heartrate.csv": table("bpm;timestamp", beats.bpm, iso(beats.time), separator=";"),
        "App Data/sleepmodel.csv": table(
            "bedtime_end;bedtime_start;heart_rate;sleep_phase_5_min;type",
            *zip(*nights, strict=True),
            separator=";",
        ),
    }
