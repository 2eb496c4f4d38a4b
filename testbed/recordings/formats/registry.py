"""Every format that is known by its content. What none of them claims is read as a plain table."""

from testbed.recordings.formats.actigraphs import actilife, actiware, agd, awd, condor
from testbed.recordings.formats.raw import gt3x, through_actfast
from testbed.recordings.formats.reading import DeviceFile, Export
from testbed.recordings.formats.watches import apple, fitabase, fitbit, garmin, oura

# Of the formats of one file, the first that recognises it reads it.
FORMATS: tuple[Export | DeviceFile, ...] = (
    apple.FORMAT,
    fitbit.FORMAT,
    fitabase.FORMAT,
    garmin.FORMAT,
    oura.FORMAT,
    gt3x.FORMAT,
    through_actfast.FORMAT,
    agd,
    actilife.FORMAT,
    condor.FORMAT,
    actiware.FORMAT,
    awd,
)
