"""Finding which format a file, a folder or a zip has, and handing it to that reader."""

from pathlib import Path

import numpy as np

from testbed.core.samples import CHANNELS
from testbed.core.wording import counted
from testbed.recordings.archive import Archive, Member
from testbed.recordings.formats import plain
from testbed.recordings.formats.reading import Export, Reading, opening_text
from testbed.recordings.formats.registry import FORMATS
from testbed.recordings.formats.unknown import refuse_unknown
from testbed.recordings.options import ReadOptions
from testbed.recordings.recording import Recording
from testbed.recordings.tables.source import Source

_TABLES = (".csv", ".tsv", ".xlsx", ".agd", ".awd", ".AWD")


def read_file(file: Source, options: ReadOptions) -> Recording:
    for each in FORMATS:
        if not isinstance(each, Export) and not file.is_zip and each.recognises(file):
            return each.read(file, options)
    return plain.read(file, options)


def read_export(path: Path, label: str, options: ReadOptions) -> Recording | None:
    """None if it is left to `read_file`."""
    if not _may_be_export(path):
        return None
    with Archive(path, label) as archive:
        members = archive.members
        found = _find(members)
        if archive.kind != "file" and (not found or any(each.packs_zips for each in found)):
            members = archive.with_inner_zips(members)
            found = found if members == archive.members else _find(members)
        if not found:
            refuse_unknown(archive, members)
            return None
        reading = Reading(archive, members, options)
        if len(found) > 1:
            makers = " and ".join(export.maker for export in found)
            raise reading.error(
                f"it holds exports of {makers}. Give each one's file or folder apart."
            )
        export, own = found.popitem()
        if _wanted_as_table(archive, export, options):
            return None
        for role, name in options.chosen.items():
            if name and role not in export.roles:
                raise reading.error(
                    f"an export of {export.maker} has no columns to choose from. "
                    f"Leave out --column {role}."
                )
        recording = export.read(reading, own)
    others = {*members} - {*own}
    if beside := sum(len(m.path.parts) == 1 and m.path.suffix in _TABLES for m in others):
        recording = recording.noted(
            f"Not read: {counted(beside, 'other table')} beside the export."
        )
    unread = [channel for channel in CHANNELS if options.chosen.get(channel) == ""]
    return recording.with_series({name: np.full(len(recording), np.nan) for name in unread})


def _may_be_export(path: Path) -> bool:
    try:  # a pipe can be read only once
        return path.is_dir() or (path.is_file() and not path.suffix.lower().startswith(".xls"))
    except OSError:
        return False


def _find(members: list[Member]) -> dict[Export, list[Member]]:
    return {f: own for f in FORMATS if isinstance(f, Export) and (own := f.find(members))}


def _wanted_as_table(archive: Archive, export: Export, options: ReadOptions) -> bool:
    """One CSV file out of an export is a plain table too, if columns are chosen in it, or if it
    has steps in UTC and no zone is given."""
    file = archive.members[0]
    if archive.kind not in ("file", "gz") or file.path.suffix.lower() != ".csv":
        return False
    steps = "steps" in opening_text(file).partition("\n")[0]
    return any(options.chosen.values()) or (
        steps and export.has_steps_in_utc and not options.timezone
    )
