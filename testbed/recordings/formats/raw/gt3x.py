"""ActiGraph .gt3x: a zip with a log of one-second records, as ActiGraph documents it.

It is decoded here, because actfast returns no samples for the 16-bit records of the newer devices.
"""

import re
import struct
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from testbed.core.errors import InputError
from testbed.core.wording import counted
from testbed.recordings.archive import ZIP, Member
from testbed.recordings.bins import minutes_of
from testbed.recordings.formats.raw.minutes import Minutes
from testbed.recordings.formats.reading import Export, Reading
from testbed.recordings.grid import MAX_GAP_DAYS
from testbed.recordings.recording import Recording

MAX_DAMAGED = 10_000
_HEADER = struct.Struct("<BBIH")  # separator, kind, seconds on the device's clock, payload's size
_SEPARATOR = 0x1E
# Kinds of record.
_PACKED = 0
_LUX = 5
_SHORTS = 26
_DAMAGED = -1
_COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0}  # by serial number
_SAMPLES_AT_ONCE = 200_000
_MEND = "In ActiLife, create an .agd file from it, with epochs of 60 s."


def find(members: list[Member]) -> list[Member]:
    """The logs of an opened .gt3x, or else the unopened ones."""
    described = {member.path.parent for member in members if member.name == "info.txt"}
    logs = [
        m for m in members if m.name in ("log.bin", "activity.bin") and m.path.parent in described
    ]
    return logs or [m for m in members if m.path.suffix.lower() == ".gt3x" and m.head(4) == ZIP]


def read(reading: Reading, members: list[Member]) -> Recording:
    log = reading.only(members, "raw recordings")
    inside = reading.archive.inside(log) if log.name.lower().endswith(".gt3x") else reading.members
    files = {m.name: m for m in inside if m.path.parent in (log.path, log.path.parent)}
    if not {"log.bin", "info.txt"} <= files.keys():
        raise reading.error(f"this kind of .gt3x, from old firmware, is not read. {_MEND}")
    hz, counts_per_g = _settings(files["info.txt"], reading.label)
    minutes = Minutes(reading)
    records = _records(reading.blocks(files["log.bin"]), reading.label)
    # Each record of acceleration or of damage: its time, and whether it holds samples.
    seconds = array("q")
    last_s = damaged = 0
    while batch := list(islice(records, _SAMPLES_AT_ONCE // hz)):
        counts = [_shorts(b"")]
        time_s = [0]
        lights = []
        for kind, last_s, payload in batch:
            if kind == _LUX and len(payload) == 2:
                lights.append((1000 * last_s, int.from_bytes(payload, "little")))
            elif kind in (_PACKED, _SHORTS, _DAMAGED):
                # One byte, which holds no sample, marks a USB connection.
                counts.append(_unpacked(payload) if kind == _PACKED else _shorts(payload))
                time_s.append(last_s)
                seconds.extend((last_s, len(counts[-1]) > 0))
                damaged += kind == _DAMAGED
        time_ms = 1000 * np.repeat(time_s, list(map(len, counts)))
        minutes.add_acceleration(time_ms, np.concatenate(counts) / counts_per_g)
        minutes.add_light(*np.reshape(lights, (-1, 2)).T)

    # The device stores nothing while it lies still, so a gap that follows samples is rest.
    at_s, has_samples = np.reshape(seconds, (-1, 2)).T
    gap_s = np.diff(at_s, append=last_s) - 1
    idle = (has_samples > 0) & (gap_s > 0) & (gap_s < MAX_GAP_DAYS * 86_400)
    if idle.any():
        start_ms = 1000 * (at_s[idle] + 1)
        bins = minutes_of(start_ms, start_ms + 1000 * gap_s[idle], reading.label)
        minutes.add(bins.starts_ms, idle=bins.total(hz * gap_s[idle]))
        reading.notes.append(
            f"Taken as rest: {gap_s[idle].sum() / 60:,.1f} min in which the device was idle and "
            "stored nothing."
        )
    if damaged:
        reading.notes.append(f"Taken as missing: {counted(damaged, 'damaged part')} of the file.")
    return minutes.recording("gt3x", _MEND)


def _settings(info: Member, label: str) -> tuple[int, float]:
    text = info.read(1).decode(errors="replace")
    rate = re.search(r"Sample Rate: *([1-9]\d{0,3})\b", text)
    scale = re.search(r"Acceleration Scale: *([1-9]\d{0,5}([.,]\d+)?)", text)
    serial = re.search(r"Serial Number: *(\w{3})", text)
    usual = _COUNTS_PER_G.get(serial[1]) if serial else None
    counts_per_g = float(scale[1].replace(",", ".")) if scale else usual
    if not rate or not counts_per_g:
        raise InputError(f"{label}: this .gt3x does not state its sample rate and scale. {_MEND}")
    return int(rate[1]), counts_per_g


def _records(blocks: Iterator[bytes], label: str) -> Iterator[tuple[int, int, bytes]]:
    """Each record's kind, time and payload. A damaged stretch is one record, of kind -1."""
    data = b""
    at = faults = 0
    lost = False
    while True:
        block = next(blocks, None)
        data = data[at:] + (block or b"")
        at = 0
        # The XOR of any stretch is that of two of these.
        xor = np.bitwise_xor.accumulate(np.frombuffer(b"\0" + data, np.uint8)).tobytes()
        while at + _HEADER.size < len(data):
            separator, kind, time_s, size = _HEADER.unpack_from(data, at)
            end = at + _HEADER.size + size + 1
            if separator == _SEPARATOR and end > len(data) and block is not None:
                break
            whole = separator == _SEPARATOR and end <= len(data) and xor[at] ^ xor[end] == 0xFF
            # Among damage one checksum in 256 fits by chance, so the next record must follow.
            if whole and (not lost or data[end : end + 1] in (b"", b"\x1e")):
                yield kind, time_s, data[at + _HEADER.size : end - 1]
                at = end
                lost = False
                continue
            following = data.find(_SEPARATOR, at + 1)
            following = len(data) if following < 0 else following
            if data[at:following].strip(b"\0"):  # zeros between records are no damage
                if not lost:
                    yield _DAMAGED, 0, b""
                faults += 1
                lost = True
                if faults > MAX_DAMAGED:
                    raise InputError(f"{label}: the file is badly damaged. Download it again.")
            at = following
        if block is None:
            return


def _shorts(payload: bytes) -> np.ndarray:
    return np.frombuffer(payload, "<i2", len(payload) // 6 * 3).reshape(-1, 3)


def _unpacked(payload: bytes) -> np.ndarray:
    """Two values of 12 bits in three bytes, high bits first."""
    padded = np.frombuffer(payload + bytes(-len(payload) % 3), np.uint8)
    a, b, c = padded.reshape(-1, 3).astype(np.int16).T
    values = np.empty(2 * len(a), np.int16)
    values[::2], values[1::2] = a << 8 | b, b << 12 | c << 4
    return (values[: len(payload) * 8 // 36 * 3] >> 4).reshape(-1, 3)


FORMAT = Export("ActiGraph", find, read)
