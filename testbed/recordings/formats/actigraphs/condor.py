"""Condor ActTrust and ActLumus: a preamble of any length or none, then stamped rows."""

import numpy as np

from testbed.core.wording import counted
from testbed.recordings.channels import MELANOPIC
from testbed.recordings.formats.actigraphs.condor_clock import evened, offset_notes, without_reset
from testbed.recordings.formats.actigraphs.epoch_table import EpochTable, Flag
from testbed.recordings.formats.actigraphs.epochs import Epochs
from testbed.recordings.tables.delimited import Header
from testbed.recordings.tables.headers import Role, simplify
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import Times

_SET_BY_USER = (6, 7, 8)


def _has_own_names(names: list[str]) -> bool:
    simple = set(map(simplify, names))
    return bool(simple & {"date", "datetime"}) and len(simple & {"pim", "zcm", "tat", "state"}) > 1


def _times(epochs: Epochs, source: Source, _: Header) -> Times:
    times = without_reset(epochs, epochs.stamps(FORMAT.date_order))
    epochs.notes += offset_notes(source)
    if "state" in epochs.table.roles and (
        own := np.isin(epochs.codes("state"), _SET_BY_USER).sum()
    ):
        epochs.notes.append(f"Kept as data: {counted(own, 'epoch')} in a user's own state.")
    return times


FORMAT: EpochTable = EpochTable(
    name="condor",
    roles=(
        Role("date", ("date",)),
        Role("time", ("time", "datetime")),
        Role("activity", ("pim", "zcm", "tat")),  # not PIMn, which is wrong after a gap
        Role("lux", ("light",)),  # not AMB LIGHT, which is another quantity
        MELANOPIC,
        Role("state", ("state",)),
    ),
    banner="Condor Instruments Report",
    other_sign="#ActLogModel",
    hint="date",
    has_own_names=_has_own_names,
    # Other states show only that sleep was scored, not that anyone looked for removals.
    flags=(Flag("state", 4, "scored as off-wrist"),),
    date_order="dmy",
    read_times=_times,
    mend=evened,
)
