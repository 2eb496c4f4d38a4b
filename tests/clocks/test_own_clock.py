import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import testbed
from testbed import Clock, InputError, clock_phase_h, simulate_clock
from testbed.clocks.names import CLOCKS, clock_named
from testbed.clocks.phase import reference_day_lux
from testbed.core.hours import wrap_h
from testbed.scenario.study import prepare
from tests.clocks.own_clocks import Disguised, Mine

START, NAME = Mine.start, "tests.clocks.own_clocks:Mine"
SUN = 10 ** np.random.default_rng(0).uniform(-1, 5, 300) * (np.arange(300) % 7 > 1)


@pytest.mark.parametrize("step_min", [1, 5, 60])
def test_it_is_the_built_in_clock_with_the_same_equations_in_random_sunlight(step_min):
    ours, built_in = (simulate_clock(m, SUN, step_min=step_min, state=START) for m in (NAME, "jfk"))
    np.testing.assert_allclose(ours, built_in, atol=5e-3)


def test_it_follows_scipy_through_two_days_of_full_sun():
    exact = solve_ivp(
        lambda _, state: Mine.slope(state, 1e5, 0, 24.2), (0, 48), START, "Radau", rtol=1e-9
    )
    ours = simulate_clock(Mine, np.full(576, 1e5), step_min=5, state=START)
    np.testing.assert_allclose(ours[-1], exact.y[:, -1], atol=1e-3)


def test_a_cohort_is_its_subjects_one_by_one():
    lux, tau_h = np.column_stack([SUN, SUN[::-1]]), [23.9, 24.4]
    together = simulate_clock(Mine, lux, tau_h=tau_h, light_sensitivity=2)
    for s in range(2):
        alone = simulate_clock(Mine, 2 * lux[:, s], tau_h=tau_h[s])
        np.testing.assert_allclose(together[..., s], alone, atol=1e-12)


@pytest.mark.parametrize("clock", [Mine, Disguised])
def test_phase_and_period_are_worked_out_whatever_the_units(clock):
    day = reference_day_lux()
    ours, built_in = (clock_phase_h(m, simulate_clock(m, day)) for m in (clock, "jfk"))
    assert np.abs(wrap_h(ours - built_in)).max() < 0.01
    # That clock's period is its τ, to 0.01 h.
    tau_h = clock_named(clock).tau_for_period_h(24.5)
    assert tau_h - clock.tau_h == pytest.approx(24.5 - 24.2, abs=0.015)


@pytest.mark.parametrize("name", [name for name in CLOCKS if clock_named(name).is_photic])
def test_a_built_in_clocks_slope_is_what_its_kernels_follow(name):
    model = clock_named(name)
    exact = solve_ivp(
        lambda _, state: model.clock.slope(state, 300.0, 0.0, model.clock.tau_h),
        *((0, 6), model.start),
        rtol=1e-9,
        atol=1e-10,
    )
    ours = model.run(model.parameters(), model.start, np.full(360, 300.0))
    np.testing.assert_allclose(ours[-1], exact.y[:, -1], atol=1e-5)


@pytest.mark.slow
def test_people_and_estimators_with_it_are_those_with_the_built_in_one():
    def days(clock):
        estimators = {"light-model": {"clock": clock}, "particle": {"clock": clock}}
        settings = {"days": 12, "population.clock": clock}
        return testbed.run("night-shift", subjects=2, estimators=estimators, settings=settings).days

    ours, built_in = days(Disguised), days("jfk")
    apart_h = (
        ours[["true_dlmo", "estimated_dlmo"]] - built_in[["true_dlmo", "estimated_dlmo"]]
    ).abs()
    apart_h = (apart_h / pd.Timedelta(hours=1)).groupby(ours["estimator"]).mean()
    assert apart_h["true_dlmo"].max() < 0.1
    assert apart_h["estimated_dlmo"]["light-model"] < 0.1
    assert apart_h["estimated_dlmo"]["particle"] < 0.4


@pytest.fixture
def beside(tmp_path):
    """A sweep whose clock stands in a file beside it, away from the current folder."""
    shutil.copy(Path(__file__).with_name("own_clocks.py"), tmp_path / "beside.py")
    scenario = {
        "format": 1,
        "days": 5,
        "population": {"size": 2},
        "estimators": {"light-model": {"clock": "beside:Mine"}},
        "sweep": {"population.clock": ["jfk", "beside:Mine"]},
    }
    (tmp_path / "s.yaml").write_text(json.dumps(scenario))
    return tmp_path / "s.yaml"


@pytest.mark.slow
@pytest.mark.parametrize("where", ["workers", "dask"])
def test_it_reaches_workers_that_cannot_see_its_file(beside, where):
    here = testbed.run(beside)

    def remove_the_file(done, total):
        beside.with_name("beside.py").unlink(missing_ok=True)

    if where == "workers":
        there = testbed.run(beside, jobs=2, progress=remove_the_file)
    else:
        distributed = pytest.importorskip("distributed")
        options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
        with distributed.Client(host="127.0.0.1", **options) as client:
            there = testbed.run(beside, client=client, progress=remove_the_file)
    pd.testing.assert_frame_equal(here.subjects, there.subjects)


def test_an_edited_clock_is_not_mixed_into_its_earlier_results(beside, tmp_path):
    testbed.run(beside, tmp_path / "out", subjects=1)
    file = beside.with_name("beside.py")
    file.write_text(file.read_text() + "\n# edited\n")
    with pytest.raises(InputError, match="other code of yours"):
        testbed.run(beside, tmp_path / "out", subjects=1)


def test_a_model_file_cannot_name_a_clock_to_import(tmp_path):
    model = {"format": 1, "estimator": "light-model", "settings": {"clock": NAME}}
    (tmp_path / "m.json").write_text(json.dumps(model))
    with pytest.raises(InputError, match="If that is yours"):
        testbed.make_estimator("light-model", model=tmp_path / "m.json")
    assert (
        testbed.make_estimator("light-model", model=tmp_path / "m.json", clock=NAME).clock == NAME
    )


def test_light_is_not_planned_on_it():
    with pytest.raises(InputError, match=r"cannot be planned on the clock Mine.*jfk"):
        prepare({"format": 1, "controllers": {"mpc": {"clock": NAME}}})


def circle(state, lux, tau_h, growth, pull):
    x, y = state[0], state[1]
    rate, turn = growth * (1 - x * x - y * y), 2 * np.pi / tau_h
    return rate * x + turn * y + pull * lux / (lux + 100), rate * y - turn * x


def clock(slope, **more):
    return type("Faulty", (Clock,), {"start": (1, 0), "slope": staticmethod(slope), **more})


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (type("Faulty", (Clock,), {"start": (1, 0)}), "has no `slope"),
        (clock(lambda s, lux, asleep, tau: (0, 0), start=(1,)), "needs a `start`"),
        (clock(lambda self, s, lux, asleep, tau: (0, 0)), "without self"),
        (clock(lambda s, lux, asleep, tau: (s[2], 0)), "IndexError"),
        (clock(lambda s, lux, asleep, tau: (0, 0, 0)), "Return 2 finite numbers"),
        (clock(lambda s, lux, asleep, tau: pd.Series(s).values), "does not compile: .*line"),
        (clock(lambda s, lux, asleep, tau: (s[1] / 4 - s[0] / 50, -s[0] / 4)), "no limit cycle"),
        (clock(lambda s, lux, asleep, tau: circle(s, lux, tau, 0.1, 0.0)), "does not entrain"),
        (clock(lambda s, lux, asleep, tau: circle(s, lux, 24.2, 0.1, 0.1)), "Use tau_h"),
        (clock(lambda s, lux, asleep, tau: circle(s, lux, tau / 24, 0.1, 0.1)), "per hour"),
        (clock(lambda s, lux, asleep, tau: (s[1] / 4 - lux * s[0], -s[0] / 4)), "too stiff"),
        (clock(lambda s, lux, asleep, tau: (s[0] ** 2, 0.0)), "diverges"),
    ],
)
def test_each_fault_is_named(faulty, words):
    with pytest.raises(InputError, match=f"Faulty.*{words}"):
        clock_named(faulty).check()


class Listed(Mine):
    @staticmethod
    def slope(state, lux, asleep, tau_h):
        x, xc, n = state
        return [xc, -x, lux - n]


class Arrayed(Mine):
    @staticmethod
    def slope(state, lux, asleep, tau_h):
        x, xc, n = state
        return np.array([xc, -x, lux - n])


@pytest.mark.parametrize("clock", [Listed, Arrayed])
def test_a_slope_may_unpack_its_state_and_return_a_list_or_an_array(clock):
    states = simulate_clock(clock, np.full(120, 5.0), state=(1, 0, 0))
    np.testing.assert_allclose(states[-1], [np.cos(2), -np.sin(2), 5 - 5 / np.e**2], atol=1e-8)


def test_a_photic_clock_may_give_its_frequency_term_under_the_released_name():
    class Slower(clock_named("forger99").clock):
        @staticmethod
        def pace(tau_h):
            return (24 / (0.99669 * (tau_h + 1))) ** 2

    expected = simulate_clock("forger99", SUN, state=START, tau_h=25.2)
    np.testing.assert_allclose(simulate_clock(Slower, SUN, state=START), expected, atol=1e-12)
