"""Philips Actiware's CSV: a report of several sections, of which the last holds the epochs."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from testbed.core.errors import InputError
from testbed.core.wording import counted
from testbed.recordings.formats.actigraphs.epoch_table import EpochTable, Flag, headers
from testbed.recordings.formats.actigraphs.epochs import Epochs
from testbed.recordings.formats.actigraphs.preamble import first_lines, readings_ms
from testbed.recordings.tables.delimited import Header, split_line
from testbed.recordings.tables.headers import Role, header_score, listed, simplify
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import HOUR_MS, Times, timestamp

# English, French, German and Dutch, then the likely Spanish, Italian and Portuguese.
# An accented letter may be anything, so that a wrong code page does not lose a channel.
DATE = Role("date", ("date|datum|fecha|data",))
TIME = Role("time", ("time|heure|(uhr)?zeit|tijd|h?ora",))
ACTIVITY = Role("activity", ("activit.{0,3}|aktivit.{0,2}t|actividad|attivita|atividade",))
LUX = Role(
    "lux", ("whitelight|lumi.{0,2}reblanche|wei.{0,2}eslicht|witlicht|lucebianca|luzb[lr]anca",)
)
OFF_WRIST = Role("off-wrist", (".*(offwrist|poignet|handgelenk|pols|muneca|pulso).*",))
INTERVAL = Role("interval", ("interval+status|(statut|estado|stato|status).*interval.*",))
LINE = Role("line", ("line|ligne|zeile|lijn|linea|riga|linha",))

_ANYONES = ("offwrist", "isoffwrist", "offwristflag", "pulso", "pols", "polsslag")
_EPOCH_S = "epochlength|longueurdelaperiode|epochenlange|periodelengte"
_COUNT = (
    "numberofdatasamples|nombredechantillonsdedonnees|anzahlderdatensamples|aantalgegevenssamples"
)
_OFFSET = "timezoneoffset|decalagedufuseauhoraire|zeitzonenverschiebung|tijdzoneoffset"


def _has_own_names(names: list[str]) -> bool:
    """Cut down to its epochs, an export is a plain table, unless it still has its own flags."""
    names = [name for name in names if simplify(name) not in _ANYONES]
    return _is_header(names, {}) and bool(header_score(names, (INTERVAL, OFF_WRIST), {}))


def _is_header(names: list[str], chosen: Mapping[str, str]) -> bool:
    """The marker list has a date and a time too, but no measurements."""
    stamped = header_score(names, (DATE, TIME), chosen) == 2
    return stamped and header_score(names, (ACTIVITY, LUX), chosen) > 0


def _last_header(source: Source, chosen: Mapping[str, str]) -> Header:
    hint = re.escape(chosen.get("date", "").lower()) or FORMAT.hint
    found = [row for row in headers(source, hint) if _is_header(row.names, chosen)]
    if not found:
        raise InputError(
            f"{source.label}: no row names a date, a time and activity, so the epochs are absent "
            "or in an unknown language. Export the file with its epoch-by-epoch data, in English."
        )
    return found[-1]


def _times(epochs: Epochs, source: Source, header: Header) -> Times:
    """With what the sections above the epochs say."""
    above = [split_line(line, header.separator) for line in first_lines(source, header.line - 1)]
    properties = {simplify(row[0]): row[1] for row in above if len(row) > 1}

    def stated(labels: str, value: str = "[0-9]{1,9}") -> str:
        found = (text for label, text in properties.items() if re.fullmatch(labels, label))
        return next((text for text in found if re.fullmatch(value, text)), "")

    times = _undo_clock_changes(epochs.stamps(_date_order(above)), epochs)
    if offset := stated(_OFFSET, r"[-+]?\d\d?:\d\d"):
        sign = "" if offset[0] in "-+" else "+"
        epochs.notes.append(f"The device's clock was set to UTC{sign}{offset}.")
    for role in (ACTIVITY, LUX):
        if role.name not in epochs.table.roles:
            epochs.notes.append(f"No {role.name} was read from {listed(header.names)}.")
    epochs.stated_epoch_s = int(stated(_EPOCH_S) or 0)
    epochs.stated_count = int(stated(_COUNT) or 0)
    return times


def _date_order(rows: list[list[str]]) -> str | None:
    """The order in which all dates above the epochs are valid, if there is only one."""
    dates = {cell for row in rows for cell in row if re.fullmatch(r"(\d\d?[-/.]){2}\d{2,4}", cell)}
    orders = {"dmy", "mdy"}
    for date in sorted(dates)[:400]:
        orders &= set(readings_ms(date)) or orders  # a firmware version only looks like a date
    return orders.pop() if len(orders) == 1 else None


def _undo_clock_changes(times: Times, epochs: Epochs) -> Times:
    """An hour's step between rows that are numbered consecutively is the clock's, not a gap."""
    line = epochs.table.by_role.get("line")
    if line is None or len(times.ms) < 3 or not line.matches(r"\d{1,9}").all():
        return times
    steps = np.diff(times.ms)
    excess = steps - int(np.median(steps))
    changes = (np.abs(excess) == HOUR_MS) & (np.diff(epochs.codes("line")) == 1)
    if not changes.any():
        return times
    epochs.notes.append(
        f"Undid {counted(changes.sum(), 'step')} of an hour in the stamps, as for daylight saving "
        f"(first at {timestamp(times.ms[changes.argmax() + 1])}): all times are given on the "
        "first row's clock."
    )
    return replace(times, ms=times.ms - np.r_[0, excess * changes].cumsum())


FORMAT: EpochTable = EpochTable(
    name="actiware",
    roles=(DATE, TIME, ACTIVITY, LUX, OFF_WRIST, INTERVAL, LINE),
    banner=r"Actiware[^\n]{0,60}\d\d\.\d\d ?\)",
    other_sign=r"(?is:\A(?=.*actiware).*-----)",
    hint="dat[eua]|fecha",
    has_own_names=_has_own_names,
    flags=(
        Flag("off-wrist", 1, "flagged off-wrist", from_sensor=True),
        Flag(
            "interval",
            "e[xs]clu.*|ausgeschlossen|uitgezonderd|uitgesloten",
            "in excluded intervals",
        ),
    ),
    find_header=_last_header,
    read_times=_times,
)
