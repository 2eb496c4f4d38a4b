"""Reading a recording: find the format from the content, and hand over to its reader."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from testbed.core.errors import InputError
from testbed.core.progress import Progress, report_reading
from testbed.recordings.chosen_dates import within_dates
from testbed.recordings.formats import plain
from testbed.recordings.formats.find import read_export, read_file
from testbed.recordings.non_wear import fill_zeros, mask_still_runs
from testbed.recordings.option_list import OptionList, show_keywords
from testbed.recordings.options import ReadOptions
from testbed.recordings.people import Readers, SeveralPeople
from testbed.recordings.recording import Recording
from testbed.recordings.several.files import Gathered, Part, holds_files, read_files
from testbed.recordings.tables.cells import table_of_frame
from testbed.recordings.tables.source import open_source

FileOrFrame: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Sources: TypeAlias = FileOrFrame | list[Any] | tuple[Any, ...]


def read_recording(
    source: Sources,
    *,
    label: str | None = None,
    progress: Progress | None = None,
    **read_options: Any,
) -> Recording:
    """Read a file or a DataFrame, or raise `InputError` to say why not.

    A folder, a zip or a list holds one person's channels in several files, which are joined.
    The options are needed only where the content is ambiguous: `date_order` is "dmy", "mdy" or
    "ymd"; `columns` names columns, as in `{"activity": "ZCM"}`; `decimal` is "." or ",";
    `sheet` names one of a workbook; `timezone`, as in "Europe/Berlin", settles daylight saving.
    `mask_still` takes long still runs as not worn, unless the device has wear flags.
    `label` is what messages call the source, by default its path.
    `first_date` and `last_date`, as in "2024-03-31", keep those dates and the ones between.
    `person` picks one from a file of several. `progress` is called while a large export is read.
    `counts` is "running-total", "no-zeros" or "as-written", if a table's activity is misjudged.
    """
    options = ReadOptions(progress=progress or report_reading, **read_options)
    return worn(read_unmasked(source, label, options), options.mask_still)


show_keywords(read_recording, signature(OptionList).parameters.values())


def read_everyone(source: Sources, label: str, options: ReadOptions) -> Readers:
    """A way to each person's recording, so that one's fault spoils no other. None if alone.

    They are unmasked, as those of `read_unmasked` are.
    """

    def finished(read: Callable[[], Recording]) -> Recording:
        return within_dates(read(), options, label)

    try:
        recording = read_unmasked(source, label, options)
    except SeveralPeople as several:
        return {person: partial(finished, read) for person, read in several.readers.items()}
    return {None: lambda: recording}


def worn(recording: Recording, mask_still: bool) -> Recording:
    """With rest told from the time in which the device seems not to have been worn."""
    if recording.asleep is not None and "activity" not in recording.channels:
        recording = recording.noted(
            "There is no activity, so sleep stands in for it: estimators get none while asleep, "
            "and an even amount while awake."
        )
    recording = fill_zeros(recording)
    return recording if recording.has_wear_flags else mask_still_runs(recording, mask_still)


def read_unmasked(source: Sources, label: str | None, options: ReadOptions) -> Recording:
    """Only the device's own wear flags are applied, so no value depends on a later one."""
    label = label or _label(source)
    recording = _read(source, label, options)
    if options.person is not None and recording.person is None:
        raise InputError(
            f"{label}: no column says whose the rows are. Leave out --person, or name the column "
            "with --column person=NAME."
        )
    return within_dates(recording, options, label)


def name_of_several(sources: Sequence[FileOrFrame]) -> str:
    names = [Path(_label(source)).name for source in sources]
    return "+".join(names) if len(names) <= 3 else f"{names[0]}+{len(names) - 1} more"


def _label(source: Sources) -> str:
    if isinstance(source, list | tuple):
        return name_of_several(source)
    return "DataFrame" if isinstance(source, pd.DataFrame) else str(Path(source))


def _read(source: Sources, label: str, options: ReadOptions) -> Recording:
    if isinstance(source, list | tuple):
        return _read_several(source, label, options)
    if isinstance(source, pd.DataFrame):
        return plain.from_table(table_of_frame(source, label), label, options)
    path = Path(source)
    if (export := read_export(path, label, options)) is not None:
        return export
    if holds_files(path, label):
        return read_files(path, label, options)
    return read_file(open_source(path, label, options.sheet), options)


def _read_several(sources: Sequence[FileOrFrame], label: str, options: ReadOptions) -> Recording:
    if not sources:
        raise InputError("The list of files is empty. Give a recording.")
    parts: dict[str, Part] = {}
    for number, source in enumerate(sources, start=1):
        key = f"DataFrame {number}" if isinstance(source, pd.DataFrame) else Path(source).as_posix()
        parts[key] = partial(_read, source, Path(key).name)
    return Gathered(parts, label, options).recording(name_of_several(sources))
