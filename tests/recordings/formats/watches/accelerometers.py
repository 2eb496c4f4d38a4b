"""Raw files, written by the makers' descriptions. Acceleration is in 256ths of g."""

import io
import struct
import zipfile
from functools import reduce
from operator import xor

import numpy as np
import pandas as pd

START = pd.Timestamp("2024-06-03 12:00")
START_S = START.value // 10**9
HZ = 25


def shaken(minutes):
    """On its side and reading 1.0625 g in even minutes, and swinging by 0.5 g in odd ones."""
    sample = np.arange(minutes * 60 * HZ)
    x = np.where(sample // (60 * HZ) % 2, 256 + 128 * (-1) ** sample, 272)
    return np.column_stack([-x, 0 * x, 0 * x])


def record(kind, time_s, payload):
    data = struct.pack("<BBIH", 0x1E, kind, time_s, len(payload)) + payload
    return data + bytes([reduce(xor, data) ^ 0xFF])


def twelve_bits(values):
    return "".join(f"{value & 0xFFF:03X}" for value in values.ravel().tolist())


def seconds(counts, kind=26, first_s=START_S):
    def payload(rows):
        digits = twelve_bits(rows)
        return (
            rows.astype("<i2").tobytes()
            if kind
            else bytes.fromhex(digits + "0" * (len(digits) % 2))
        )

    rows = counts.reshape(-1, HZ, 3)
    return [record(kind, first_s + i, payload(second)) for i, second in enumerate(rows)]


def gt3x(records):
    info = f"Sample Rate: {HZ}\nAcceleration Scale: 256.0\nSubject Name: Ownersname\n"
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("log.bin", b"".join(records))
        archive.writestr("info.txt", info)
    return buffer.getvalue()


def cwa(counts, light=341):
    header = bytearray(b"MD\xfc\x03".ljust(1024, b"\0"))
    header[36] = rate = 0x48  # 25 Hz and 8 g
    sectors = []
    for i, rows in enumerate(counts.reshape(-1, 3 * HZ, 3)):
        t = START + pd.Timedelta(seconds=3 * i)
        stamp = (t.year - 2000) << 26 | t.month << 22 | t.day << 17 | t.hour << 12 | t.minute << 6
        fields = (508, 0, 0, i, stamp | t.second, light, 250, 0, 200, rate, 0x32, 0, len(rows))
        data = struct.pack("<2sHHIIIHHBBBBhH", b"AX", *fields) + rows.astype("<i2").tobytes()
        data = data.ljust(510, b"\0")
        sectors.append(data + struct.pack("<H", -sum(struct.unpack("<255H", data)) % 2**16))
    return bytes(header) + b"".join(sectors)


def geneactiv(counts, light=30):
    """Light is in 1/300ths of 800 lux."""
    sections = {
        "Device Identity": [f"Line {i}:" for i in range(5)],
        "Device Capabilities": [f"Line {i}:" for i in range(9)],
        "Configuration Info": [f"Measurement Frequency:{HZ} Hz", "A:", "B:", "C:"],
        "Trial Info": [f"Line {i}:" for i in range(10)],
        "Subject Info": ["Subject Code:Ownersname", *(f"Line {i}:" for i in range(7))],
        "Calibration Data": [
            *(f"{axis} {line}" for axis in "xyz" for line in ("gain:25600", "offset:0")),
            "Volts:300",
            "Lux:800",
        ],
        "Memory Status": [f"Number of Pages:{len(counts) // 300}"],
    }
    lines = [line for name, rest in sections.items() for line in (name, *rest, "")]
    for i, rows in enumerate(counts.reshape(-1, 300, 3)):
        time = START + pd.Timedelta(seconds=300 * i / HZ)
        lines += [
            "Recorded Data",
            "Device Unique Serial Code:1",
            f"Sequence Number:{i}",
            f"Page Time:{time:%Y-%m-%d %H:%M:%S}:000",
            "Unassigned:",
            "Temperature:21.5",
            "Battery voltage:4.1",
            "Device Status:Recording",
            f"Measurement Frequency:{HZ}",
            twelve_bits(np.column_stack([rows, np.full(300, light << 2)])),
        ]
    return "\r\n".join([*lines, ""]).encode()
