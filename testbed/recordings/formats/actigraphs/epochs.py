"""An actigraph's rows while they are being read, on their way into the pipeline."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats
from testbed.recordings.channels import mask_stuck, measured, with_light_chosen
from testbed.recordings.formats.stamps import Stamps
from testbed.recordings.options import ReadOptions
from testbed.recordings.pipeline import Mend, as_recording
from testbed.recordings.recording import Recording
from testbed.recordings.rows import Rows
from testbed.recordings.tables.cells import Mask, TextTable, shorten
from testbed.recordings.tables.headers import (
    NoSuchColumn,
    Role,
    column_option,
    listed,
    simplify,
    take_column,
)
from testbed.recordings.tables.numbers import read_numbers
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import Times


class Epochs:
    """A table whose columns have been given their roles."""

    # What the lines above the rows state. Where the rows disagree, the rows hold.
    stated_epoch_s: int | None = None
    stated_count: int | None = None
    has_wear_flags = False

    def __init__(self, table: TextTable, roles: Sequence[Role], options: ReadOptions) -> None:
        self.table = replace(table, chosen=with_light_chosen(options.chosen))
        self.options = options
        self.notes = table.notes
        self.not_worn: dict[str, Mask] = {}  # by reason, as in "flagged off-wrist"
        for role in roles:
            column = take_column(self.table, role)
            if column and role.name in CHANNELS and simplify(column.name) != simplify(role.name):
                self.notes.append(f"Column '{shorten(column.name)}' was read as {role.name}.")
        for name, wanted in options.chosen.items():
            if wanted and name not in (*table.roles, "person"):
                error = NoSuchColumn(
                    f"{table.places.label}: this format has no {name} column. "
                    f"Leave out --column {name}."
                )
                error.role = name
                raise error
        if not table.roles.keys() & CHANNELS:
            raise table.error(
                f"no column holds activity or light among {listed(table.names)}. Export one, or "
                f"give {column_option('activity')}."
            )

    def stamps(self, usual_order: str | None, meaning: Stamps = Stamps.AS_WRITTEN) -> Times:
        """The rows' own times."""
        columns = self.table.by_role
        if "time" not in columns:
            raise self.table.error(
                "no column holds the time. Export the date and time of each epoch, or give "
                f"{column_option('time')}."
            )
        return meaning.read(
            columns["time"], columns.get("date"), self.options.date_order, usual_order, self.notes
        )

    def counted_from(self, start_ms: int, epoch_s: int) -> Times:
        """For rows without stamps. A blank one may be an epoch, and would shift all after it."""
        places = self.table.places
        steps = np.diff(places.lines)
        if (blank := steps > steps.min(initial=2)).any():
            raise InputError(
                f"{places.label}, line {places.lines[blank.argmax()] + 1}: the row is empty, and "
                "the rows have no times to show whether it is an epoch. Delete it, or write NaN "
                "in it."
            )
        return Times(start_ms + 1000 * epoch_s * np.arange(len(self.table)))

    def codes(self, role: str) -> Floats:
        return read_numbers([self.table.by_role[role]], usual_decimal=".")[0]

    def recording(
        self, name: str, format: str, times: Times, mend: Mend | None = None
    ) -> Recording:
        table = self.table
        values = measured(table.by_role, self.options.decimal, table.usual_decimal, self.notes)
        recording = as_recording(
            Rows(times, values, table.places),
            self.options,
            self.notes,
            self.not_worn,
            mend,
            name=name,
            format=format,
            has_wear_flags=self.has_wear_flags,
        )
        if self.stated_epoch_s and self.stated_epoch_s != recording.epoch_s:
            recording = recording.noted(
                f"The header gives epochs of {self.stated_epoch_s:g} s, but the rows are "
                f"{recording.epoch_s:g} s apart. The rows were trusted."
            )
        if self.stated_count and self.stated_count != len(table):
            recording = recording.noted(
                f"The header gives {self.stated_count:,} epochs, but the file holds "
                f"{len(table):,}. The rows were trusted."
            )
        return mask_stuck(recording)


def needed_columns(names: list[str], roles: Sequence[Role], options: ReadOptions) -> list[int]:
    """Columns that no role could use are not loaded, to save time."""
    simple = [simplify(name) for name in names]
    chosen = {simplify(name) for name in options.chosen.values() if name}
    return [
        position
        for position, name in enumerate(names)
        if simple[position] in chosen
        or any(role.fits(name) for role in roles)
        or chosen.difference(simple)  # so that the refusal can list them all
    ]


def no_epochs(source: Source) -> InputError:
    return InputError(
        f"{source.label}: the file holds no epochs; it may be cut short. "
        "Export it again, with the epoch data."
    )
