"""Actiwatch .AWD: seven lines of preamble, then a count a line, without times."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from testbed.core.errors import InputError
from testbed.recordings.formats.actigraphs.epochs import Epochs, no_epochs
from testbed.recordings.formats.actigraphs.preamble import first_lines, preamble_time_ms
from testbed.recordings.options import ReadOptions
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import Column, Places, TextTable, check_rows
from testbed.recordings.tables.headers import Role, column_option
from testbed.recordings.tables.source import Source

EPOCHS_S = {"1": 15, "2": 30, "4": 60, "8": 120, "20": 300, "81": 2, "C1": 5, "C2": 10}
# What the second value is, by the first letter of the serial number.
_LUX_MODELS = ("P", "D")
_NOT_LUX = {"L": "light on an unknown scale", "T": "temperature", "S": "sound", "I": "pressure"}

_DATE = r"\d{1,4}[-/. ]+\w{1,10}[-/., ]+\d{2,4}"
_TIME = r"(?i)\d\d?:\d\d(:\d\d)?\s*([ap]\.?m\.?)?"
# The value may have a decimal comma, so only the first comma separates. M is the button.
_ROW = (
    r'(?i)^(?P<count>-?\d+(?:\.0+)?|nan)[\s"]*'
    r'(?:[,;\t][\s"]*(?P<second>-?\d+(?:[.,]\d*)?|nan)?)?[\s",;]*M?$'
)
_LINES = 7


def recognises(source: Source) -> bool:
    """A damaged preamble must still be claimed: a plain table's errors would quote the name."""
    lines = [text for _, text in _preamble(source)]
    patterns = (_DATE, _TIME, r"(?i)\d\d?|c\d", r"\d{1,3}", r"[A-Za-z]\w+", "[MFXmfx]")
    fits = [bool(re.fullmatch(p, text)) for p, text in zip(patterns, lines[1:], strict=False)]
    if any(fits[:2]) and sum(fits) >= 4:
        return True
    # Cut short, or with a line lost: a lone date or time, and then nothing like a table.
    rest = first_lines(source, 12)[1:]
    shapes = (_DATE, _TIME, r"\w*", _ROW)
    return any(re.fullmatch(shape, text) for shape in shapes[:2] for text in rest[:2]) and all(
        any(re.fullmatch(shape, text) for shape in shapes) for text in rest
    )


def read(source: Source, options: ReadOptions) -> Recording:
    if source.name.lower().endswith(".awc"):
        raise InputError(
            f"{source.label}: Actical files are not supported. Export the epochs as a table."
        )
    preamble = _preamble(source)
    if len(preamble) < _LINES:
        raise no_epochs(source)
    _, (date_line, date), (time_line, time), (code_line, code), _, (_, serial), sex = preamble
    for line, fits, what in (
        (date_line, re.fullmatch(_DATE, date), "the start date, like 23-Jan-2024"),
        (time_line, re.fullmatch(_TIME, time), "the start time, like 13:58"),
        (code_line, code.upper() in EPOCHS_S, f"a known epoch code ({', '.join(EPOCHS_S)})"),
        (sex[0], not re.search(r"\d", sex[1]), "the sex, the last of seven header lines"),
    ):
        if not fits:  # the line is not quoted, as it may be a name that has slipped
            raise InputError(
                f"{source.label}, line {line}: this should be {what}. Export the file again."
            )
    named_month = re.search(r"[^\W\d]", date)
    order = options.date_order or ("dmy" if named_month else None)
    start_ms = preamble_time_ms(source.label, date_line, date, time, order)

    model = serial[:1].upper()
    table = _rows(source, sex[0])
    has_second = not table.columns[1].matches("").all()
    lux = Role("lux", ("second",) if has_second and model in _LUX_MODELS else ())
    epochs = Epochs(table, (Role("activity", ("count",)), lux), options)
    epochs.notes.clear()  # the columns' names are ours, not the file's
    if has_second and "lux" not in table.roles and model not in _LUX_MODELS:
        note = f"The second value is {_NOT_LUX.get(model, 'of an unknown kind')} and was not read."
        if model == "L" or model not in _NOT_LUX:
            note += f" If it is lux, give {column_option('lux', 'second')}."
        epochs.notes.append(note)
    return epochs.recording(
        source.name, "awd", epochs.counted_from(start_ms, EPOCHS_S[code.upper()])
    )


def _preamble(source: Source) -> list[tuple[int, str]]:
    """Its lines with their numbers. The name may be empty, so the start time is the landmark."""
    lines = first_lines(source, 24)
    time = next((i for i, text in enumerate(lines[:10]) if re.fullmatch(_TIME, text)), 2)
    step = 2 if time >= 4 and not any(lines[time - 3 : time + 8 : 2]) else 1  # doubled line ends
    first = max(time - 2 * step, 0)
    return list(enumerate(lines, start=1))[first::step][:_LINES]


def _rows(source: Source, last_header_line: int) -> TextTable:
    check_rows(source.text.count("\n"), source.label)
    lines = pc.split_pattern(pa.array([source.text]), "\n").flatten()[last_header_line:]
    lines = pc.utf8_trim(lines, ' \t\u00a0",;')
    filled = pc.not_equal(lines, "")
    numbers = np.flatnonzero(filled.to_numpy(zero_copy_only=False)) + last_header_line + 1
    if not len(numbers):
        raise no_epochs(source)
    places = Places(source.label, numbers)
    parts = pc.extract_regex(lines.filter(filled), _ROW)
    if parts.null_count:
        raise places.error(
            parts.is_null().to_numpy(zero_copy_only=False).argmax(),
            "this is not an epoch, which looks like '224', '224 M' or '388 , 345.10'. "
            "Correct it, or write NaN if the count is lost.",
        )
    second = pc.replace_substring(parts.field("second"), ",", ".")
    columns = (
        Column("count", parts.field("count"), places, "."),
        Column("second", second, places, "."),
    )
    return TextTable(columns, places, source.label)
