"""A command that meets its folder from a release takes it as its own, or refuses and harms nothing.

Either is right for most, since a folder's identity may hold a default or where the input lay.
"""

import json
import re
import warnings

import pytest

import testbed
from tests.release import jobs
from tests.release.jobs import RUNS, UNFINISHED, contents, held, label

WRITERS = {
    "estimate": jobs.write_estimate,
    "plan": jobs.write_plan,
    "validate": jobs.write_validation,
    "optimise": jobs.write_optimisation,
    "advise": jobs.write_advice,
    "benchmark": lambda: jobs.write_benchmark(jobs.ENTRANTS),
    "trials": jobs.write_trials,
}
SLOW = ("protocol", "benchmark", "trials")
# Their identity is only what the user asked for.
ALWAYS_RECOGNISED = ("plan", "trials")


def folders(names):
    marks = {name: [pytest.mark.slow] * (name in SLOW) for name in names}
    return [pytest.param(folder, marks=marks[name]) for name in names for folder in held(name)]


def assert_untouched(out, before):
    after = contents(out)
    assert {path: after.get(path) for path in before} == before
    assert {path.name for path in after.keys() - before.keys()} <= {".lock"}


def assert_renewed(out, before):
    assert json.loads((out / "run.json").read_bytes())["finished"]
    assert [path for path in before if not path.is_file()] == []


@pytest.mark.parametrize("folder", folders(WRITERS), ids=label)
def test_a_job_renews_its_folder_or_leaves_it_alone(folder, copied):
    out = copied(folder)
    before = contents(out)
    try:
        WRITERS[out.name]()
    except testbed.InputError as error:
        refusal = str(error)
    else:
        assert_renewed(out, before)
        return
    assert out.name not in ALWAYS_RECOGNISED, refusal
    assert refusal.startswith(out.name) and "--out" in refusal
    assert_untouched(out, before)


@pytest.mark.parametrize("folder", folders(RUNS), ids=label)
def test_a_run_renews_its_folder_or_leaves_it_alone(folder, copied, command):
    out = copied(folder)
    before = contents(out)
    with warnings.catch_warnings(action="ignore"):  # one has failures on purpose
        code, said = command("run", *RUNS[out.name], "--jobs", 1, "--out", out.name)
    if code == 2:
        assert re.search(r"(other|older)\s+code|different", said), said
        assert_untouched(out, before)
    else:
        assert code == (out.name == "failures"), said
        assert_renewed(out, before)


def test_an_unfinished_run_of_older_code_is_refused_and_kept(release, copied, command):
    out = copied(release / "unfinished")
    made_by = testbed.load(release / "run").info["made_by"]
    if testbed.run(UNFINISHED, subjects=1).info["made_by"] == made_by:
        pytest.skip("this is the release's own code, which rightly carries on")
    before = contents(out)
    assert len(list(out.glob("parts/*.zip"))) == 2
    code, said = command("run", UNFINISHED, "--traces", 0, "--jobs", 1, "--out", "unfinished")
    assert code == 2, said
    # Until the version is raised, a new default is all that tells the folder's code from ours.
    same_version = release.name == testbed.__version__
    assert re.search(r"(other|older)\s+code", said) or (same_version and "different" in said), said
    assert_untouched(out, before)
