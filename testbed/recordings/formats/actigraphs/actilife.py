"""ActiLife's epoch CSV: ten lines of preamble or none, then rows with or without names or times."""

import re
from collections.abc import Mapping

from testbed.core.errors import InputError
from testbed.recordings.formats.actigraphs.actigraph import MEASURES, note_ceiling, note_filter
from testbed.recordings.formats.actigraphs.epoch_table import EpochTable
from testbed.recordings.formats.actigraphs.epochs import Epochs
from testbed.recordings.formats.actigraphs.preamble import (
    first_lines,
    preamble_time_ms,
    readings_ms,
)
from testbed.recordings.formats.stamps import Stamps
from testbed.recordings.tables.delimited import SEPARATORS, Header, split_line
from testbed.recordings.tables.headers import Role, simplify
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import Times, timestamp

# Each bit of the mode, in the order of the columns, which is not that of the bits.
_MODE_COLUMNS = ((4, "Axis2"), (8, "Axis3"), (1, "Steps"), (2, "HR"), (16, "Lux"))
_INCLINOMETER_BIT = 32
_FIELD = r"(?i)-{5}|serial|start|epoch p|epoch l|cycle|window|download|current"


class Preamble:
    """The lines above the table: start, epoch and mode. Without the banner there are none."""

    def __init__(self, source: Source) -> None:
        self.label = source.label
        lines = first_lines(source, 40)
        self.banner = next((line for line in lines if re.search(FORMAT.banner, line)), "")
        own = [
            i for i, line in enumerate(lines, 1) if line == self.banner or re.match(_FIELD, line)
        ]
        self.last_line = own[-1] if self.banner else 0
        self.lines = lines[: self.last_line]
        _, text = self._field("(?:epoch|cycle|window) (?:period|length)")
        found = re.search(r"(\d\d?):(\d\d):(\d\d)", text)
        self.epoch_s = 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3]) if found else None
        found = re.search(r"(?i)\bmode *= *(\d{1,4})\b", "\n".join(self.lines))
        self.mode = int(found[1]) if found else None

    def date_order(self) -> str | None:
        """The order that the two dates allow. The declared pattern can be wrong."""
        starts = readings_ms(self._field("start date")[1])
        downloads = readings_ms(self._field("download date")[1])
        fitting = [o for o in starts if o in downloads and downloads[o] >= starts[o]]
        # A download date can be nonsense, which does not matter if the start is plain.
        fitting = fitting or list(starts)
        if len({starts[order] for order in fitting}) == 1:
            return fitting[0]
        # A pattern with other punctuation than the dates is not the one they were written in.
        pattern = re.search(r"date format ([dM])+(\W)", self.banner)
        if pattern and starts and pattern[2] in self._field("start date")[1]:
            return "dmy" if pattern[1] == "d" else "mdy"
        return None

    def grid(self, date_order: str | None, notes: list[str]) -> tuple[int, int]:
        """The start in milliseconds and the epoch in seconds, for rows that have no times."""
        (line, date), (_, time) = self._field("start date"), self._field("start time")
        if not (date and time and self.epoch_s):
            raise InputError(
                f"{self.label}: the rows have no times, and lines 1 to {self.last_line} lack the "
                "start date, start time or epoch period. Export the file again."
            )
        start_ms = preamble_time_ms(self.label, line, date, time, date_order or self.date_order())
        if not date_order and len(set(readings_ms(date).values())) > 1:
            notes.append(
                f"The start date could be read in two ways. From the header it was taken as "
                f"{timestamp(start_ms):%Y-%m-%d}; --date-order overrides that."
            )
        return start_ms, self.epoch_s

    def _field(self, name: str) -> tuple[int, str]:
        for number, line in enumerate(self.lines, start=1):
            if found := re.match(rf'(?i){name}[\s:,;"]*(.*)', line):
                return number, found[1]
        return 0, ""


def _times(epochs: Epochs, source: Source, _: Header) -> Times:
    preamble = Preamble(source)
    epochs.stated_epoch_s = preamble.epoch_s
    note_filter(preamble.banner, epochs.notes)
    if "time" in epochs.table.roles or not preamble.banner:
        return epochs.stamps(preamble.date_order(), FORMAT.stamps)
    return epochs.counted_from(*preamble.grid(epochs.options.date_order, epochs.notes))


def _has_own_names(names: list[str]) -> bool:
    """Those of a sleep-scoring table, or of a converted .agd file."""
    simple = set(map(simplify, names))
    return (
        "axis1" in simple
        and bool(simple & {"sleeporawake", "timestamp"})
        and not simple & {"activity", "counts", "light"}
    )


def _header(source: Source, _: Mapping[str, str]) -> Header | None:
    preamble = Preamble(source)
    if not preamble.banner:
        return FORMAT.own_header(source)
    count = preamble.last_line + 20
    lines = source.text[:200_000].split("\n", count)[preamble.last_line : count]
    for number, line in enumerate(lines, start=preamble.last_line + 1):
        separator = max(SEPARATORS, key=lambda mark: len(split_line(line, mark)))
        cells = split_line(line, separator)
        if not cells:
            continue
        if "accelerometer" in line.lower() or preamble.epoch_s == 0:
            raise InputError(
                f"{source.label}, line {number}: this is raw acceleration, not counts. "
                "In ActiLife, create an .agd file with epochs of about a minute and use that."
            )
        if not any(cell[:1].isdigit() or cell.lower() == "nan" for cell in cells):
            return Header(number, separator, cells)
        return Header(number - 1, separator, _names_by_mode(cells, preamble, number))
    return None


def _names_by_mode(cells: list[str], preamble: Preamble, line: int) -> list[str]:
    stamps = []
    if ":" in cells[0]:
        stamps = ["TimeStamp"]
    elif len(cells) > 1 and ":" in cells[1]:
        stamps = ["Date", "Time"]
    cause = "the header gives no mode"
    if (mode := preamble.mode) is not None:
        names = [*stamps, "Axis1", *(name for bit, name in _MODE_COLUMNS if mode & bit)]
        # The inclinometer is seconds in each of four states or, in older files, one code.
        widths = [len(names) + extra for extra in ((4, 1) if mode & _INCLINOMETER_BIT else (0,))]
        if len(cells) in widths:
            return names + ["Inclinometer"] * (len(cells) - len(names))
        cause = f"mode {mode} needs {widths[0]} columns where the row has {len(cells)}"
    raise InputError(
        f"{preamble.label}, line {line}: the columns have no names, and {cause}. "
        "Export the file with column names."
    )


FORMAT: EpochTable = EpochTable(
    name="actilife",
    roles=(Role("date", ("date",)), Role("time", ("time", "timestamp|datetime")), *MEASURES),
    banner="File Created By Acti[Gg]raph",
    hint="axis",
    has_own_names=_has_own_names,
    stamps=Stamps.LOCAL,  # converters write a Z after the device's clock
    find_header=_header,
    read_times=_times,
    mend=note_ceiling,
)
