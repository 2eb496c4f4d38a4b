"""Every maker's export of the same days gives those days back."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import testbed
from testbed.core.errors import InputError
from tests.recordings.formats.watches import wearer as made

WRITERS = {
    "fitbit json": lambda person, zone: made.fitbit_json(person),
    "fitbit csv": lambda person, zone: made.fitbit_csv(person),
    "fitbit both": lambda person, zone: made.fitbit_json(person) | made.fitbit_csv(person),
    "fitabase": lambda person, zone: made.fitabase({"17": person}),
    "apple": made.apple,
    "garmin": lambda person, zone: made.garmin(person),
    "oura": lambda person, zone: made.oura(person),
}


@cache
def export(maker, zone="Australia/Brisbane", first="2024-06-03", days=3):
    person = made.wearer(zone, first, days)
    return person, WRITERS[maker](person, zone)


def assert_gives(recording, person, sleep=True):
    """A ring or a watch that measures every 5 min may be taken as off from its last pulse."""
    assert recording.start == person.wall[0] or recording.start == person.wall[5]
    person = person[(recording.start - person.wall[0]) // made.MINUTE :]
    assert 0 <= len(person.time) - len(recording) < 5
    person = person[: len(recording)]
    missing = np.isnan(recording.activity)
    assert missing[~person.worn].all() and missing[person.worn].sum() < 5
    np.testing.assert_allclose(recording.activity[~missing], person.steps[~missing])
    beating = ~np.isnan(recording.heart_rate)
    assert beating.sum() > 0.19 * person.worn.sum()
    np.testing.assert_array_equal(recording.heart_rate[beating], person.bpm[beating])
    if sleep:
        np.testing.assert_allclose(recording.asleep, person.asleep, atol=1e-9)


@pytest.mark.parametrize("maker", WRITERS)
def test_steps_pulse_sleep_and_wear_come_back_on_the_local_clock(read, maker):
    person, files = export(maker)
    calls = []
    recording = read(files, progress=lambda done, total: calls.append((done, total)))
    assert_gives(recording, person)
    assert recording.has_wear_flags and recording.format.startswith(maker.split()[0])
    assert recording.stored.activity_sum == pytest.approx(person.steps.sum())
    assert calls == sorted(calls) and calls[-1][0] == calls[-1][1]
    assert not any(word in str(recording.notes) for word in (*made.PRIVATE, "Brisbane"))


@pytest.mark.parametrize("maker", [name for name in WRITERS if name != "fitbit both"])
def test_dates_are_local_and_a_folder_reads_like_a_zip(read, maker):
    person, files = export(maker)
    recording = read(files, "folder", first_date="2024-06-04", last_date="2024-06-04")
    assert_gives(recording, person[1440:2880])
    with pytest.raises(InputError, match=r"nothing was recorded from 2025-01-01.*from 2024-06-0"):
        read(files, first_date="2025-01-01")


@pytest.mark.slow
@pytest.mark.parametrize("maker", WRITERS)
@pytest.mark.parametrize("first", ["2024-03-08", "2024-11-01"])
def test_a_change_of_the_clocks_leaves_no_gap_and_no_repeat(read, maker, first):
    zone = "America/St_Johns"
    person, files = export(maker, zone, first, 4)
    if maker == "fitabase" and first == "2024-11-01":  # its local stamps hold one hour twice
        recording = read(files, timezone=zone)
        np.testing.assert_array_equal(recording.activity[-1440:], person.steps[-1440:])
        assert len(recording) == len(person.time)
        return
    recording = read(files | made.profile(zone), timezone=zone if maker == "fitabase" else None)
    assert_gives(recording, person)
    assert "clock changed 1 time" in str(recording.notes)
    if maker != "fitabase":
        assert recording.last_clock_ahead_h == (1 if first == "2024-03-08" else -1)


@pytest.mark.parametrize("maker", ["fitbit json", "apple", "garmin", "oura"])
def test_a_given_zone_sets_the_clock_and_a_conflict_is_told(read, maker):
    person, files = export(maker)
    recording = read(files, timezone="UTC+07:00")
    recording = recording.__class__(
        **vars(recording) | {"start": recording.start + 180 * made.MINUTE}
    )
    assert_gives(recording, person)
    assert "The export itself has UTC+10:00" in str(recording.notes)


def test_two_makers_or_two_exports_are_not_joined(read):
    with pytest.raises(InputError, match="exports of Apple Health and Oura"):
        read(export("apple")[1] | export("oura")[1])
    for maker in ("fitbit json", "apple", "oura"):
        files = export(maker)[1]
        other = {f"other/{name}": text + "\n" for name, text in files.items()}
        with pytest.raises(InputError, match="different people's"):
            read(files | other)


def test_columns_can_be_left_out_but_not_chosen(read):
    files = export("oura")[1]
    assert read(files, columns={"heart_rate": ""}).channels == ("activity",)
    with pytest.raises(InputError, match="no columns to choose"):
        read(files, columns={"activity": "met"})


@pytest.mark.slow
def test_every_job_takes_an_export_and_keeps_the_owner_out_of_its_files(tmp_path):
    zone = "Europe/Berlin"
    person = made.wearer(zone, days=7)
    paths = [
        made.save(tmp_path / "apple.zip", made.apple(person, zone)),
        made.save(tmp_path / "fitbit", made.fitbit_json(person) | made.profile(zone)),
    ]
    out = tmp_path / "out"
    dlmo = testbed.estimate(paths, "midsleep", out=out / "estimate").dlmo
    # The middle of sleep is 03:00, and the estimator's rule takes 6.1 h from that.
    assert dlmo["file"].nunique() == 2
    assert (dlmo["dlmo"].dt.hour + dlmo["dlmo"].dt.minute / 60 - 20.9).abs().max() < 0.5
    (tmp_path / "cohort.csv").write_text(
        "file,dlmo\napple.zip,2024-06-09 21:00\nfitbit,2024-06-09 21:00\n"
    )
    errors = testbed.validate(tmp_path / "cohort.csv", ["midsleep"], out=out / "validate").errors
    assert (errors.query("estimator == 'midsleep'")["error_h"].abs() < 0.5).sum() == 2
    testbed.advise(paths[1], target_dlmo="19:00", out=out / "advise")
    assert pd.read_csv(out / "advise/advice.csv")["start"].str.endswith("+02:00").all()
    written = b"".join(file.read_bytes() for file in out.rglob("*") if file.is_file())
    assert not any(word.encode() in written for word in (*made.PRIVATE, "Berlin"))
