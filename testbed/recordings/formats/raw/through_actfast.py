"""Axivity .cwa and GENEActiv .bin, decoded by actfast.

actfast holds all that it reads in memory, over a gigabyte for a week. So it is given the file in
pieces, each behind a copy of the header.
"""

import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from testbed.core.errors import InputError
from testbed.recordings.archive import Member
from testbed.recordings.formats.raw.minutes import Minutes
from testbed.recordings.formats.reading import Export, Reading, may_be
from testbed.recordings.recording import Recording

_GENEACTIV = b"Device Identity"
_PAGE = b"Recorded Data"
_AXIVITY = b"MD\xfc\x03"  # with the length of the header
_SECTOR = 512
_ASCII = bytes(range(128)).ljust(256, b"?")  # other letters make actfast panic and print the line
_PIECE = 2**21
_COUNTS_PER_DECADE = {"AX3": 341.3, "AX6": 34.13}  # of light, by Axivity's notes
_MEND = "Download it from the device again."


def find(members: list[Member]) -> list[Member]:
    files = may_be(members, ".cwa", ".bin")
    return [member for member in files if member.head(20).startswith((_GENEACTIV, _AXIVITY))]


def read(reading: Reading, members: list[Member]) -> Recording:
    member = reading.only(members, "raw recordings")
    axivity = member.head(4) == _AXIVITY
    minutes = Minutes(reading)
    damaged = False
    with tempfile.TemporaryDirectory(prefix="testbed-") as folder:
        for piece in _pieces(reading.blocks(member), axivity, member.label):
            piece = piece if axivity else piece.translate(_ASCII)
            found = _decoded(Path(folder, "piece"), piece, member.label)
            damaged |= bool(found["warnings"])
            fast, slow = (found["timeseries"][f"{rate}_frequency"] for rate in ("high", "low"))
            time_ms = fast["datetime"] // 10**6
            g = fast["acceleration"].reshape(-1, 3)
            if len(g) != len(time_ms) or not np.isfinite(g).all():
                raise _damaged(member.label)
            minutes.add_acceleration(time_ms, g)
            if not axivity:
                if len(fast["light"]) == len(time_ms) and np.isfinite(fast["light"]).all():
                    minutes.add_light(time_ms, fast["light"])
            elif reading.options.chosen.get("lux"):
                per_decade = _COUNTS_PER_DECADE.get(found["metadata"]["device"]["hardware_type"])
                decades = np.minimum(slow["light"] / (per_decade or _COUNTS_PER_DECADE["AX3"]), 5)
                minutes.add_light(slow["datetime"] // 10**6, 10**decades)
    if damaged:
        reading.notes.append("Parts of the file are damaged or cut short, and are missing.")
    if axivity:
        reading.notes.append(
            "Light is only relative, since the sensor looks through the case and the strap."
            if reading.options.chosen.get("lux")
            else "Light was left out: the sensor looks through the case and the strap, and does "
            "not give lux. --column lux=light reads it all the same."
        )
    return minutes.recording("axivity" if axivity else "geneactiv", _MEND)


def _pieces(blocks: Iterator[bytes], axivity: bool, label: str) -> Iterator[bytes]:
    first = next(blocks)
    size = 2 * _SECTOR if axivity else first.find(_PAGE)
    if size < 0:
        raise _damaged(label)
    header = first[:size]
    data = b""
    for block in chain([first[size:]], blocks):
        data += block
        if len(data) >= _PIECE:
            cut = len(data) // _SECTOR * _SECTOR if axivity else data.rfind(_PAGE)
            if cut <= 0:
                raise _damaged(label)
            yield header + data[:cut]
            data = data[cut:]
    if data:
        yield header + data


def _decoded(path: Path, piece: bytes, label: str) -> Any:
    try:
        import actfast
    except ImportError:
        raise InputError(
            f"{label}: raw acceleration needs actfast. In the testbed's clone, run: "
            'pip install ".[raw]"'
        ) from None
    path.write_bytes(piece)
    try:
        return actfast.read(path, lenient=True)
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # a panic in its Rust code is no Exception
        raise _damaged(label) from None


def _damaged(label: str) -> InputError:
    return InputError(f"{label}: the file is damaged or cut short. {_MEND}")


FORMAT = Export("Axivity or GENEActiv", find, read, roles=("lux",))
