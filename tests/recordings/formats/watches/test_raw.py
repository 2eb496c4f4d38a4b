import gzip
import sys

import numpy as np
import pytest

from testbed.core.errors import InputError
from testbed.recordings.formats.raw import through_actfast
from tests.recordings.formats.watches import accelerometers as made
from tests.recordings.formats.watches.accelerometers import START_S, record, seconds, shaken

WRITERS = {
    "gt3x 12 bits": lambda counts: made.gt3x(seconds(counts, 0)),
    "gt3x 16 bits": lambda counts: made.gt3x(seconds(counts)),
    "axivity": made.cwa,
    "geneactiv": made.geneactiv,
}


@pytest.mark.parametrize("maker", WRITERS)
@pytest.mark.parametrize("zipped", [False, True])
def test_enmo_by_the_minute(read, maker, zipped):
    pytest.importorskip("actfast")
    data = WRITERS[maker](shaken(4))
    suffix = {"g": "gt3x" if "gt3x" in maker else "bin", "a": "cwa"}[maker[0]]
    recording = read({f"a/b.{suffix}": data} if zipped else data)
    assert (recording.format, recording.start) == (maker.split()[0], made.START)
    # Half the swinging samples exceed 1 g by 0.5 g. At rest the sensor is 62.5 mg off.
    np.testing.assert_allclose(recording.activity, [0, 250, 0, 250])
    assert recording.stored.activity_sum == pytest.approx(625)
    assert "Owner" not in str(recording.notes)


def test_light(read):
    pytest.importorskip("actfast")
    np.testing.assert_allclose(read(made.geneactiv(shaken(2))).lux, 80)
    lux = [record(5, START_S + s, (100 * s).to_bytes(2, "little")) for s in (1, 3)]
    assert read(made.gt3x(lux + seconds(shaken(2)))).lux[0] == 200
    assert read(made.cwa(shaken(2))).channels == ("activity",)
    relative = read(gzip.compress(made.cwa(shaken(2))), columns={"lux": "light"})
    np.testing.assert_allclose(relative.lux, 10, rtol=0.01)


def test_twelve_bits_are_read_as_actfast_reads_them(read, tmp_path):
    actfast = pytest.importorskip("actfast")
    counts = np.random.default_rng(1).integers(-2047, 2048, (120 * made.HZ, 3))
    scale = record(21, START_S, bytes.fromhex("0000370000004009"))  # actfast takes 256 from here
    (tmp_path / "a.gt3x").write_bytes(data := made.gt3x([scale, *seconds(counts, 0)]))
    g = actfast.read(tmp_path / "a.gt3x")["timeseries"]["acceleration"]["acceleration"]
    enmo_mg = 1000 * (np.linalg.norm(g, axis=1) - 1).clip(0).reshape(2, -1).mean(axis=1)
    np.testing.assert_allclose(read(data).activity, enmo_mg, rtol=1e-5)


def test_idle_time_is_rest_but_time_on_the_cable_or_damaged_is_missing(read):
    def moving(minute):
        return seconds(shaken(2)[60 * made.HZ :], first_s=START_S + 60 * minute)

    cable = record(26, START_S + 180, b"Z")
    broken = [each[:-1] + bytes([each[-1] ^ 1]) for each in moving(6)]
    battery = record(2, START_S + 600, b"\0\0")
    records = [
        *moving(0)[:30],
        bytes(5),
        *moving(2),
        cable,
        *moving(5),
        *broken,
        *moving(7),
        battery,
    ]
    expected = [125, 0, 250, np.nan, np.nan, 250, np.nan, 250, 0, 0]
    np.testing.assert_allclose(read(made.gt3x(records)).activity, expected)


@pytest.mark.parametrize("maker", ["axivity", "geneactiv"])
def test_pieces_give_what_the_whole_gives(read, maker, monkeypatch):
    pytest.importorskip("actfast")
    data = WRITERS[maker](np.random.default_rng(1).integers(-500, 500, (600 * made.HZ, 3)))
    whole = read(data)
    monkeypatch.setattr("testbed.recordings.archive._BLOCK", 7000)
    monkeypatch.setattr(through_actfast, "_PIECE", 10_000)
    np.testing.assert_allclose(read(data).activity, whole.activity)


def test_refusals_name_the_way_on(read, monkeypatch):
    for data in (made.gt3x([bytes(8)]), {"info.txt": "", "activity.bin": ""}):
        with pytest.raises(InputError, match=r"create an \.agd"):
            read(data)
    with pytest.raises(InputError, match="several raw recordings"):
        read({"a.cwa": made.cwa(shaken(1)), "b.cwa": made.cwa(shaken(1))})
    monkeypatch.setitem(sys.modules, "actfast", None)
    with pytest.raises(InputError, match=r'pip install "\.\[raw\]"'):
        read(made.cwa(shaken(1)))
