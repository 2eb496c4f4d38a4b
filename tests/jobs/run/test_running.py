import errno
import hashlib
import json
import multiprocessing
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest

import testbed
from testbed.execution import provenance
from testbed.files import folder
from testbed.scenario.study import prepare

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    raise TimeoutError


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def stop_after(subjects):
    def progress(done, total):
        if done == subjects:
            raise KeyboardInterrupt

    return progress


@posix
@pytest.mark.slow
def test_a_killed_worker_loses_nothing(small, tmp_path):
    small.order("once", 3)
    testbed.run(small.file, tmp_path, jobs=2)
    assert sorted(small.tasks_run()) == [0, 1, 2, 3, 3, 4, 5, 6, 7]
    assert str(os.getpid()) not in {pid for _, pid in small.log()}
    small.assert_same_bytes(tmp_path)


@pytest.mark.slow
def test_the_workers_of_a_long_study_start_while_its_first_subject_runs(
    small, tmp_path, monkeypatch
):
    def note(done, total):
        if done == 1:
            waiting.extend(multiprocessing.active_children())

    monkeypatch.setattr("testbed.execution.pool._WORTH_WORKERS_S", 0)
    monkeypatch.setattr("testbed.execution.pool.cores", lambda: 2)
    waiting = []
    testbed.run(small.file, tmp_path, jobs=None, progress=note)
    assert len(waiting) == 2 and not any(worker.is_alive() for worker in waiting)
    assert [pid == str(os.getpid()) for _, pid in small.log()] == [True] + [False] * 7
    small.assert_same_bytes(tmp_path)


@posix
@pytest.mark.slow
def test_a_subject_who_always_kills_the_worker_is_a_failure(small, monkeypatch):
    monkeypatch.setattr("testbed.execution.pool._TRIES", 2)
    small.order("die", 5)
    with pytest.warns(RuntimeWarning, match="1 of 8"):
        results = testbed.run(small.file, jobs=2)
    (failure,) = results.failures.itertuples()
    assert (failure.subject, "died" in failure.cause, len(results.subjects)) == (1, True, 7)


@posix
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
@pytest.mark.slow
def test_a_stopped_run_carries_on(small, tmp_path, command, how):
    # A shell's background job ignores Ctrl-C, and would pass that on.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    small.order("hang", 7)
    out = tmp_path / "out"
    words = [sys.executable, "-m", "testbed", "run", small.file, "--out", out, "--jobs", "2"]
    with subprocess.Popen(
        words,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as run:
        try:
            until(lambda: run.poll() is not None or len([*out.glob("parts/*.zip")]) == 7)
            until(lambda: run.poll() is not None or (small.orders / "hanging").exists())
            assert run.poll() is None, run.stderr.read()
            code, printed = command("run", small.file, "--out", out)
            assert (code, "another run is using" in printed) == (2, True)
            workers = psutil.Process(run.pid).children()
            os.killpg(run.pid, signal.SIGINT) if how == "ctrl-c" else run.kill()
            until(lambda: run.poll() is not None and all(map(gone, workers)))
        finally:
            run.kill()
        printed = run.stderr.read()
    assert "Traceback" not in printed
    if how == "ctrl-c":
        assert (run.returncode, "same command carries on" in printed) == (130, True)
    with pytest.raises(testbed.InputError, match="not finished"):
        testbed.load(out)
    small.forget()
    code, printed = command("run", small.file, "--out", out, "--jobs", 1)
    assert (code, "7 of 8" in printed, small.tasks_run()) == (0, True, [7])
    small.assert_same_bytes(out)


def test_damaged_parts_are_redone(small, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        testbed.run(small.file, tmp_path, progress=stop_after(6))
    parts = sorted((tmp_path / "parts").iterdir())
    flipped = bytearray(parts[0].read_bytes())
    flipped[len(flipped) // 2] ^= 1
    parts[0].write_bytes(flipped)
    parts[1].write_bytes(parts[1].read_bytes()[:-30])
    parts[2].write_bytes(parts[3].read_bytes())
    (tmp_path / "parts" / f".{'0' * 32}.part").touch()
    small.forget()
    testbed.run(small.file, tmp_path)
    assert small.tasks_run() == [0, 1, 2, 6, 7]
    small.assert_same_bytes(tmp_path)


@pytest.mark.parametrize("name", ["cell1-subject1.zip", "days.parquet", "subjects.csv"])
def test_a_full_disk_loses_nothing(small, command, monkeypatch, name):
    def full(partial, path):
        if path.name == name:
            raise OSError(errno.ENOSPC, "No space left on device")
        os.replace(partial, path)  # noqa: PTH105

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", full)
        code, printed = command("run", small.file, "--out", "o", "--jobs", 1)
    assert (code, "No space left" in printed, "carries on" in printed) == (2, True, True)
    small.forget()
    assert command("run", small.file, "--out", "o", "--jobs", 1)[0] == 0
    assert small.tasks_run() == ([5, 6, 7] if name.endswith("zip") else [])
    small.assert_same_bytes("o")


@posix
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_disk_that_fills_in_the_middle_of_the_days(small, tmp_path):
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill(done, total):
        if done == total:
            resource.setrlimit(resource.RLIMIT_FSIZE, (2000, usual[1]))

    try:
        with pytest.raises(testbed.InputError, match=r"days\.parquet: cannot write"):
            testbed.run(small.file, tmp_path, traces=0, progress=fill)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert testbed.run(small.file, tmp_path, traces=0).days.equals(small.results.days)
    assert len(small.log()) == 8


def test_a_full_disk_under_a_subject_is_not_their_failure(small, monkeypatch):
    def compile_and_save(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("testbed.arms.subject_run.simulate", compile_and_save)
    with pytest.raises(testbed.InputError, match="disk is full"):
        testbed.run(small.file)


def test_other_scenarios_and_other_code_are_not_mixed_in(small, tmp_path, monkeypatch):
    with pytest.raises(KeyboardInterrupt):
        testbed.run(small.file, tmp_path, progress=stop_after(1))
    with pytest.raises(testbed.InputError, match="different scenario"):
        testbed.run(small.file, tmp_path, seed=2)
    other = provenance.environment() | {"numpy": "0.1"}
    monkeypatch.setattr(provenance, "environment", lambda: other)
    with pytest.raises(testbed.InputError, match=r"other code \(numpy .*, not 0\.1\)"):
        testbed.run(small.file, tmp_path)


def test_a_key_that_was_added_since_counts_only_if_it_is_set(small, tmp_path):
    study = {"format": 1, "days": 3, "population": {"size": 1}}
    testbed.run(study, tmp_path)
    file = tmp_path / "run.json"
    record = json.loads(file.read_bytes())
    del record["scenario"]["wearable"]["off_wrist_h_per_day"]  # as if its release had no such key
    written = json.dumps(record["scenario"], separators=(",", ":")).encode()
    record["identity"]["scenario"] = hashlib.sha256(written).hexdigest()[:16]
    file.write_text(json.dumps(record))
    for changes in ({"wearable.off_wrist_h_per_day": 5}, {"days": 4}):
        with pytest.raises(testbed.InputError, match="different scenario"):
            testbed.run(study, tmp_path, settings=changes)
    with pytest.raises(testbed.InputError, match="different traces settings"):
        testbed.run(study, tmp_path, traces=0)
    assert json.loads(file.read_bytes()) == record
    for _ in range(2):
        assert "off_wrist_h_per_day" in testbed.run(study, tmp_path).info["scenario"]["wearable"]


def test_what_a_users_file_imports_counts_as_its_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("outer.py").write_text(
        "from testbed.estimators.cosinor import Cosinor\ndef later():\n    import inner\n"
    )
    digests = []
    for text in ("gain = 1", "gain = 2"):
        Path("inner.py").write_text(text)
        study = prepare({"format": 1, "estimators": {"outer:Cosinor": {}}})
        digests.append(provenance.made_by(study))
    assert provenance.differences(*digests).startswith("the code of outer")


def test_an_edit_to_a_helper_does_not_overwrite_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("testbed.jobs.run.report.page.run_page", lambda results: "")
    Path("top.py").write_text("from testbed.estimators.cosinor import Cosinor\nif 0: import low")
    Path("low.py").write_text("gain = 1")
    study = {"format": 1, "days": 3, "estimators": {"top:Cosinor": {}}}
    testbed.run(study, "out", subjects=1)
    Path("low.py").write_text("gain = 2")
    with pytest.raises(testbed.InputError, match="other code of yours"):
        testbed.run(study, "out", subjects=1)


def test_a_finished_run_outlives_a_repeat_that_is_stopped(small, tmp_path):
    testbed.run(small.file, tmp_path)
    with pytest.raises(KeyboardInterrupt):
        testbed.run(small.file, tmp_path, progress=stop_after(1))
    assert testbed.load(tmp_path).subjects.equals(small.results.subjects)


def test_a_subject_who_raises_is_recorded_and_tried_again(small, command):
    small.order("raise", 0)
    code, printed = command("run", small.file, "--out", "o", "--jobs", 1)
    assert (code, "1 of 8 simulations failed" in printed) == (1, True)
    results = testbed.load("o")
    (failure,) = results.failures.itertuples()
    assert (failure.subject, failure.controller, failure.estimator) == (0, "none", "mine")
    replay = shlex.split(printed.partition("For a traceback: testbed ")[2].partition("\n")[0])
    assert 'raise ZeroDivisionError("=bad luck")' in command(*replay)[1]
    assert failure.cause.startswith("ZeroDivisionError: =bad luck (mine.py, line ")
    assert pd.read_csv("o/failures.csv").cause[0] == failure.cause
    assert results.subjects.equals(small.results.subjects[1:].reset_index(drop=True))
    small.forget()
    assert command("run", small.file, "--out", "o", "--jobs", 1)[0] == 0
    assert small.tasks_run() == [0]
    small.assert_same_bytes("o")


def test_a_clock_that_diverges_in_one_arm_takes_the_subject_out_of_all(command, monkeypatch):
    def run(simulation, arm, keeps_samples):
        yield simulation.env.timeout(1500)
        if next(subjects) == 1:
            simulation._wearable.delivered(1500)
            simulation.body._clock[0] = np.nan

    subjects = iter(range(3))
    monkeypatch.setattr("testbed.simulation.loop.Simulation.control", run)
    Path("s.yaml").write_text("format: 1\ndays: 3\ncontrollers: {none: {}, feedback: {}}")
    assert command("run", "s.yaml", "--subjects", 3, "--traces", 0, "--jobs", 1)[0] == 1
    results = testbed.load("results/s")
    (failure,) = results.failures.itertuples()
    assert (failure.subject, failure.controller) == (1, "feedback")
    assert "diverged" in failure.cause
    assert list(results.subjects.subject) == [0, 0, 2, 2]
    assert set(results.days.subject) == {0, 2}
    assert "1 of 3 subjects failed" in Path("results/s/report.html").read_text("utf-8")


@pytest.mark.parametrize(("answer", "code"), [("1 / 0", 1), ("[]", 2)])
def test_an_estimator_that_never_works(command, answer, code):
    Path("s.yaml").write_text("format: 1\ndays: 2\nestimators: {'bad:Bad': {}}")
    source = "import testbed\nclass Bad(testbed.Estimator):\n  def update(self, s): return "
    Path("bad.py").write_text(source + answer)
    got, printed = command("run", "s.yaml", "--subjects", 4, "--out", "o", "--jobs", 1)
    assert got == code
    if code == 1:
        assert "4 of 4 subjects failed" in Path("o/report.html").read_text("utf-8")
        results = testbed.load("o")
        assert (len(results.failures), len(results.days), len(results.traces)) == (4, 0, 0)
    else:
        assert "Return testbed.Estimate" in printed
        folder.Folder(Path("o"), {"command": "the mended one"}).claim()


@pytest.mark.slow
@pytest.mark.parametrize("call", ["run({'format': 1}, 'out'", "run({'format': 1}", "trials('out'"])
def test_a_script_without_a_main_guard_gets_one_message(tmp_path, call):
    script = tmp_path / "script.py"
    script.write_text(f"import testbed\ntestbed.{call}, subjects=2, jobs=2)")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stderr.count("Traceback") == 1
    assert "imports your script" in done.stderr.splitlines()[-1]


def test_a_study_that_cannot_fit_is_refused_before_it_starts(small, command, monkeypatch, caplog):
    def leave(free):
        monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(total=1e12, free=free))

    leave(5e11)
    code, printed = command("run", "robustness", "--subjects", 100_000, "--traces", 10_000)
    assert (code, "500.0 GB free" in printed, "fewer --traces" in printed) == (2, True, True)
    assert not list(Path().iterdir())
    leave(3e6)  # the results fit, but perhaps not twice
    assert command("run", small.file, "--out", "o", "--jobs", 1)[0] == 0
    assert "3.0 MB free" in caplog.text


def test_progress_is_logged_when_the_output_is_a_file(small, command, monkeypatch):
    monkeypatch.setattr("testbed.cli.console.monotonic", count(step=6).__next__)
    _, printed = command("run", small.file, "--out", "o", "--jobs", 1)
    assert "Starting on 8 subjects" in printed
    lines = [line for line in printed.splitlines() if line.startswith("Subjects:")]
    assert lines[1] == "Subjects: 4 of 8 after 24 seconds; about 24 seconds left."
    assert (len(lines), lines[-1]) == (4, "Subjects: 8 of 8 after 48 seconds.")
