"""What Ike and others (2024) leave as future work on the latent model.

python -m benchmarks.evidence latent
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import testbed
from benchmarks.latent_paper import SEED, WEEK, Row, people, spread, table_of, trained
from benchmarks.makers import kept, maker
from testbed.arms.cohort import virtual_cohort
from testbed.arms.subject_run import draw_subject
from testbed.clocks.names import clock_named
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats, Samples
from testbed.estimators.filters.kalman import Kalman
from testbed.estimators.latent.estimator import Latent
from testbed.estimators.latent.inputs import DAY, STEP_H
from testbed.report.style import dress
from testbed.scenario.study import prepare

POPULATION, PEOPLE, TRAVELLERS = 30, 4, 6
PULSE_LUX, PULSE_H = 5000, 3
PULSES_AFTER_DLMO_H = np.arange(0, 24, 2)
DAYS_READ = (1, 3)  # day 1 is the 24 h from the end of the pulse

Life = tuple[Samples, Floats]


def phase_error_h(estimator: testbed.Estimator, life: Life, first_day: int) -> float:
    """The mean absolute error against the true clock, over a week."""
    samples, true_h = life
    errors_h = wrap_h(estimator.update(samples).phase_h - true_h)
    return float(np.abs(errors_h[(first_day - 1) * 1440 :][: 7 * 1440]).mean())


def transfer(
    base: dict[str, Any], home: Life, away: Life, steps: dict[str, int]
) -> tuple[dict[str, Row], dict[str, Latent]]:
    """One person's scores for each way of training, and their models from 12 days."""
    samples = home[0]
    models = {"population alone": trained(samples, **base, fine_steps=0)}
    for days in (6, 12):
        models[f"from scratch, {days} days"] = trained(samples, days, **steps)
        models[f"fine-tuned, {days} days"] = trained(samples, days, **base, **steps)
    rows: dict[str, Row] = {}
    unit = models["population alone"].learned()["scalers"][1]
    for name, model in models.items():
        _, y, predicted = model.trajectory(samples)
        own_unit = model.learned()["scalers"][1]
        # Activity needs the person's scale to be compared, but phase needs nothing of theirs.
        learned = base if name == "population alone" else model.learned()
        rows[name] = {
            "Activity, 1 h horizon": np.nanmean((y - predicted)[WEEK] ** 2)
            * (own_unit / unit) ** 2,
            "Phase at home, h": phase_error_h(Latent(**learned), home, 13),
            "Phase after the flight, h": phase_error_h(Latent(**learned), away, 15),
        }
    kalman = Kalman()
    kalman.tune(samples[: 12 * 1440])
    rows["`kalman`, tuned on 12 days"] = {
        "Phase at home, h": phase_error_h(Kalman(**kalman.learned()), home, 13),
        "Phase after the flight, h": phase_error_h(Kalman(**kalman.learned()), away, 15),
    }
    return rows, {name: model for name, model in models.items() if "12" in name}


def light_responses(number: int, samples: Samples, models: dict[str, Latent]) -> dict[str, Floats]:
    """The delay in hours from one pulse on top of the person's average day: (pulses, days read).

    The models get the same light as the clock, scaled by the wrist's gain.
    """
    subject = draw_subject(prepare("day-worker", seed=SEED).cells[0], number)[0]
    person, gain = subject.person, subject.wearable.light.gain
    usual_lux = np.nanmean(samples.lux[: 12 * 1440].reshape(12, DAY, 5), axis=(0, 2)) / gain
    lux, time_h = np.tile(usual_lux, 26), STEP_H * np.arange(1, 26 * DAY + 1)
    cycle = clock_named(person.clock).cycle

    def clock_leads(lux: Floats) -> np.ndarray:
        own = {"tau_h": person.tau_h, "light_sensitivity": person.light_sensitivity}
        states = testbed.simulate_clock(person.clock, lux, step_min=5, **own)
        return np.exp(1j * np.pi / 12 * (cycle.phases_and_amplitudes(states)[0] - time_h))

    systems = {"true clock": clock_leads} | {
        name: lambda lux, model=model: model.foresee(time_h, gain * lux)
        for name, model in models.items()
    }
    dlmo_h = 20 * 24 + (-np.angle(clock_leads(lux)[20 * DAY]) * 12 / np.pi) % 24
    responses = {}
    for name, leads in systems.items():
        without, rows = leads(lux), []
        for middle_h in dlmo_h + PULSES_AFTER_DLMO_H:
            pulsed = leads(lux + PULSE_LUX * (np.abs(time_h - middle_h) < PULSE_H / 2))
            day = (time_h - middle_h - PULSE_H / 2) // 24 + 1
            rows.append([without[day == k].sum() / pulsed[day == k].sum() for k in DAYS_READ])
        responses[name] = np.angle(rows) * 12 / np.pi
    return responses


@kept
def population_model() -> dict[str, Any]:
    model = Latent()
    model.train(virtual_cohort("day-worker", POPULATION)[0], lambda done, total: None)
    return model.learned()


def scores_and_responses(
    base: dict[str, Any], count: int, steps: dict[str, int]
) -> tuple[list[dict[str, Row]], list[dict[str, Floats]]]:
    scores, responses = [], []
    lives = (people(name, count) for name in ("day-worker", "jet-lag-east"))
    for number, (home, away) in enumerate(zip(*lives, strict=True)):
        rows, models = transfer(base, home, away, steps)
        scores.append(rows)
        responses.append(light_responses(number, home[0], models))
    return scores, responses


@kept
def measured() -> tuple[list[dict[str, Row]], list[dict[str, Floats]]]:
    return scores_and_responses(population_model(), PEOPLE, {})


@maker
def pre_training() -> pd.DataFrame:
    scores = measured()[0]
    by_model = {name: spread([rows[name] for rows in scores]) for name in scores[0]}
    return table_of("Model", pd.DataFrame(by_model).T.to_dict())


@maker
def response_to_light() -> pd.DataFrame:
    def compared(each: dict[str, Floats], name: str) -> Row:
        first, later = each[name].T
        row = {f"Day {DAYS_READ[0]}: peak to peak, h": np.ptp(first)}
        row[f"Day {DAYS_READ[1]}: peak to peak, h"] = np.ptp(later)
        if name != "true clock":
            correlation = np.corrcoef(first, each["true clock"][:, 0])[0, 1]
            row[f"Day {DAYS_READ[0]}: correlation with the true clock"] = correlation
        return row

    responses = measured()[1]
    columns = {name: spread([compared(each, name) for each in responses]) for name in responses[0]}
    return table_of("Response", columns)


@maker
def response_figure() -> Figure:
    responses = measured()[1]
    figure = Figure(figsize=(7.5, 3.2), layout="constrained")
    for k, ax in enumerate(figure.subplots(1, 2, sharey=True)):
        for name, colour in zip(responses[0], ("#000000", "#0072b2", "#d55e00"), strict=True):
            shifts_h = np.array([each[name][:, k] for each in responses])
            ax.plot(PULSES_AFTER_DLMO_H, shifts_h.T, color=colour, alpha=0.25, linewidth=0.8)
            ax.plot(PULSES_AFTER_DLMO_H, shifts_h.mean(axis=0), "o-", color=colour, label=name)
        ax.set_title(f"Day {DAYS_READ[k]} after the pulse", fontsize="medium")
        dress(ax, "Middle of the pulse, h after DLMO", "" if k else "Delay, h")
    ax.legend(frameon=False, fontsize="small")
    return figure


@kept
def flown(way: str) -> pd.DataFrame:
    latent = {"type": "testbed.control.latent_mpc:LatentMpc", "latent": population_model()}
    arms = {"none": {}, "mpc": {"estimator": "particle"}, "on the latent model": latent}
    settings = {"controllers": arms, "estimators": {"particle": {}}}
    table = testbed.run(f"jet-lag-{way}", subjects=TRAVELLERS, traces=0, settings=settings).subjects
    assert len(table) == TRAVELLERS * len(arms), "a subject failed"
    return table


@maker
def control() -> pd.DataFrame:
    names = {"none": "none", "mpc": "`mpc` on `particle`", "on the latent model": "`LatentMpc`"}
    rows = []
    for way in ("east", "west"):
        table = flown(way).set_index(["controller", "subject"])
        for arm, name in names.items():
            each, days = table.loc[arm], table.loc[arm].days_to_entrain.fillna(np.inf)
            closer = (each.misalignment_h < table.loc["none"].misalignment_h).sum()
            rows.append(
                {
                    "Flight": way,
                    "Treatment": name,
                    "Median days to entrain": f"{days.median():.1f}".replace("inf", "never"),
                    "People who never do": np.isinf(days).sum(),
                    "Mean misalignment, h": f"{each.misalignment_h.mean():.2f}",
                    "Better than untreated": "" if arm == "none" else f"{closer} of {TRAVELLERS}",
                    "Hours of lamp": f"{each.lamp_lux_hours.mean() / 5000:.0f}",
                }
            )
    return pd.DataFrame(rows)
