"""ActiGraph .gt3x: a zip with a log of one-second records, as ActiGraph documents it.

It is decoded here, because actfast returns no samples for the 16-bit records of the newer devices.
"""

import re
import struct
from collections.abc import Iterator

import numpy as np

from testbed.core.errors import InputError
from testbed.core.wording import counted
from testbed.recordings.archive import ZIP, Member
from testbed.recordings.formats.raw.minutes import Minutes
from testbed.recordings.formats.reading import Export, Reading
from testbed.recordings.grid import MAX_GAP_DAYS
from testbed.recordings.intervals import spread
from testbed.recordings.recording import Recording

MAX_DAMAGED = 10_000
_HEADER = struct.Struct("<BBIH")  # separator, kind, seconds on the device's clock, payload's size
_SEPARATOR = 0x1E
_PACKED, _LUX, _SHORTS, _DAMAGED = 0, 5, 26, -1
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
    seconds: list[int] = []
    counts: list[np.ndarray] = []
    lights: list[tuple[int, int]] = []
    idle: list[tuple[int, int]] = []

    def hand_over() -> None:
        if counts:
            time_ms = np.repeat(np.array(seconds) * 1000, [len(each) for each in counts])
            minutes.add_acceleration(time_ms, np.concatenate(counts) / counts_per_g)
        time_s, lux = np.array(lights, dtype=np.int64).reshape(-1, 2).T
        minutes.add_light(time_s * 1000, lux)
        del seconds[:], counts[:], lights[:]

    # The device stores nothing while it lies still. `until_s` is None where a gap has other causes.
    until_s, last_s, damaged, waiting = None, 0, 0, 0
    for kind, time_s, payload in _records(reading.blocks(files["log.bin"]), reading.label):
        last_s = time_s
        if kind == _DAMAGED:
            until_s, damaged = None, damaged + 1
        elif kind == _LUX and len(payload) == 2:
            lights.append((time_s, int.from_bytes(payload, "little")))
        elif kind in (_PACKED, _SHORTS):
            if until_s is not None and time_s > until_s:
                idle.append((until_s, time_s))
            samples = _unpacked(payload) if kind == _PACKED else _shorts(payload)
            until_s = time_s + 1 if len(samples) else None  # one byte marks a USB connection
            seconds.append(time_s)
            counts.append(samples)
        if (waiting := waiting + hz) > _SAMPLES_AT_ONCE:
            hand_over()
            waiting = 0
    hand_over()
    if until_s is not None and last_s > until_s:
        idle.append((until_s, last_s))
    start_s, end_s = np.array(idle, dtype=np.int64).reshape(-1, 2).T
    near = end_s - start_s < MAX_GAP_DAYS * 86_400
    start_s, end_s = start_s[near], end_s[near]
    minutes.add_idle(
        *spread(start_s * 1000, end_s * 1000, 1.0 * hz * (end_s - start_s), reading.label)
    )
    if len(start_s):
        reading.notes.append(
            f"Taken as rest: {(end_s - start_s).sum() / 60:,.1f} min in which the device was idle "
            "and stored nothing."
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
    data, at, faults, lost = b"", 0, 0, False
    while True:
        block = next(blocks, None)
        data, at = data[at:] + (block or b""), 0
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
                at, lost = end, False
                continue
            following = data.find(_SEPARATOR, at + 1)
            following = len(data) if following < 0 else following
            if data[at:following].strip(b"\0"):  # zeros between records are no damage
                if not lost:
                    yield _DAMAGED, 0, b""
                faults, lost = faults + 1, True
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
