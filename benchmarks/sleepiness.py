"""Virtual people's sleep, sleepiness and lapses against real people's.

python -m benchmarks.evidence sleepiness --people FOLDER
"""

import warnings

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from benchmarks import crews, fatigue, manchester
from benchmarks.makers import kept, maker, real
from testbed.core.hours import clock_text
from testbed.core.wording import number
from testbed.metrics.catalogue import METRICS
from testbed.report.style import dress
from testbed.subject.alertness import alertness

SEED = 1
PEOPLE = 200
FEW = 40  # enough where each person is their own control
VOTERS = 9
CREW_FIGURES = {
    "a_day_h": "Sleep a day, h",
    "before_night_h": "In the 10 h before a duty that starts from 20:00 to 02:00, h",
    "before_early_h": "In the 12 h before a duty that starts from 03:00 to 07:00, h",
    "after_night_h": "In the 12 h after a duty that ends from 04:00 to 10:00, h",
    "short_rest_h": "In a rest of 8 to 13 h, h",
    "sleeps_a_day": "Sleeps a day",
}
DAY_RATINGS = {7: "4.5", 10: "3 to 4", 13: "3 to 4", 16: "3 to 4", 22: "6.0"}  # Åkerstedt 2017
COLOURS = {"sleep": "#332288", "duty": "#e69f00"}


def spread(people: pd.Series, digits: int = 1) -> str:
    return f"{number(people.mean(), digits)} ± {people.std():.{digits}f}"


def change(people: pd.Series, digits: int = 1) -> str:
    return number(people.mean(), digits, signed=True)


@kept
def crew_sleeps() -> tuple[list[crews.Member], list[np.ndarray]]:
    members = crews.read_members(real("people", "crews/diaries.csv"))
    with warnings.catch_warnings(action="ignore"):  # real duties look like slips
        cells = [member.cell(SEED, {}) for member in members]
    return members, [
        crews.virtual_sleep(member, cell, range(VOTERS * place, VOTERS * (place + 1)))
        for place, (member, cell) in enumerate(zip(members, cells, strict=True))
    ]


@maker
def crew_figures() -> pd.DataFrame:
    members, sleeps = crew_sleeps()
    diaries = crews.figures(members, [member.asleep[None] for member in members])
    ours = crews.figures(members, sleeps)
    rows = [
        (words, f"{diaries[key]:.2f}", f"{ours[key]:.2f}") for key, words in CREW_FIGURES.items()
    ]
    right, brier = crews.agreement(members, sleeps)
    rows += [
        ("Minutes in which the vote of nine agrees with the diary", "", f"{right:.1%}"),
        ("Brier score of the share who are asleep", "", f"{brier:.3f}"),
    ]
    return pd.DataFrame(rows, columns=["Quantity", "Diaries", "Virtual"])


@maker
def crew_picture() -> Figure:
    """The member whose duties start at the most varied hours, and their first virtual person."""
    members, sleeps = crew_sleeps()

    def hours_of_starts(place: int) -> int:
        return len(set(members[place].duties_min[:, 0] // 60 % 24))

    place = max(range(len(members)), key=hours_of_starts)
    member = members[place]
    on_duty = np.zeros(len(member.asleep), bool)
    for start, end in member.duties_min:
        on_duty[start:end] = True
    figure = Figure((9, 4.2), layout="constrained")
    panels = {"A real crew member's diary": member.asleep, "A virtual person": sleeps[place][0]}
    for ax, (title, asleep) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
        for day in range(len(asleep) // 1440):
            for name, minutes in (("duty", on_duty), ("sleep", asleep)):
                edges = np.diff(minutes[1440 * day : 1440 * (day + 1)], prepend=False, append=False)
                spells_h = [(a, b - a) for a, b in np.flatnonzero(edges).reshape(-1, 2) / 60]
                ax.broken_barh(spells_h, (day + 0.6, 0.8), color=COLOURS[name])
        dress(ax, "Time of day", "Day" if asleep is member.asleep else "")
        ax.set(title=title, xlim=(0, 24), ylim=(day + 1.6, 0.4))
        ax.set_xticks(range(0, 24, 6), [clock_text(hour) for hour in range(0, 24, 6)])
    patches = [Patch(color=colour, label=name) for name, colour in COLOURS.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=2, frameon=False)
    return figure


@kept
def on_nights() -> pd.DataFrame:
    return fatigue.nights(PEOPLE)


@kept
def day_workers(age_y: float) -> pd.DataFrame:
    """Two weeks of office hours. An age of 0 is one that is not stated."""
    rows = []
    for person in fatigue.people(PEOPLE, 15, population={"age_y": age_y or None}):
        awake_kss = np.where(person.asleep, np.nan, person.kss)[: 5 * 1440].reshape(5, 24, 60)
        rows.append(
            {
                "midsleep_h": METRICS["midsleep_free_days_h"].measure(person),
                "sleep_h": np.nanmean(person.sleep_h),
                "latency_min": fatigue.latency_min(person),
                **pd.DataFrame(awake_kss[:, :, 0]).mean(),
            }
        )
    return pd.DataFrame(rows)


@kept
def quick_returns() -> pd.DataFrame:
    return fatigue.quick_return(PEOPLE)


@maker
@kept
def sleep_figures() -> pd.DataFrame:
    nights = on_nights()
    young, older = day_workers(25), day_workers(50)
    awake = f"{nights.night_awake_share.mean():.0%}; {nights.day_awake_share.mean():.0%}"

    def midsleep(people: pd.DataFrame) -> str:
        return f"{clock_text(people.midsleep_h.mean())} ± {people.midsleep_h.std():.1f} h"

    rows = [
        ("Main sleep between nights, h", "5.9 to 6.6", "Pilcher 2000", spread(nights.day_sleep_h)),
        (
            "All sleep between nights, h",
            "5.7 ± 1.3",
            "Ganesan 2019",
            spread(nights.between_nights_h),
        ),
        (
            "Nap before the first night",
            "30 to 50%",
            "Åkerstedt 2003",
            f"{nights.naps_first.mean():.0%}",
        ),
        ("Sleep before a quick return, h", "−1.0", "Öster 2024", change(quick_returns().sleep_h)),
        (
            "Time to fall asleep, min",
            "15 (median), 23 (mean)",
            "Didikoglu 2025",
            f"{day_workers(0).latency_min.mean():.0f}",
        ),
        ("Awake within sleep, by night; by day", "", "", awake),
        ("Mid-sleep on free days at 25", "05:00 ± 1.5 h", "Didikoglu 2025", midsleep(young)),
        ("The same at 50", "03:00", "Didikoglu 2025", midsleep(older)),
        (
            "Sleep after 200 mg of caffeine, min",
            "−45",
            "Gardiner 2023",
            change(fatigue.late_caffeine(FEW, 3, 200), 0),
        ),
    ]
    return pd.DataFrame(rows, columns=["Quantity", "Real", "Source", "Virtual"])


@maker
@kept
def everyday_ratings() -> pd.DataFrame:
    folder = real("people", "sleepiness")
    models = {"The default": "combined", "`three-process`": "three-process"}
    tables = []
    for rated, subject, outcome in manchester.lives(folder, SEED, 5):
        for title, name in models.items():
            person = subject.person.model_copy(update={"alertness": name})
            kss = alertness(outcome.lead_in, outcome.truth, person).kss
            rated = rated.assign(**{title: kss[rated.minute]})
        tables.append(rated)
    rows = manchester.within_people(pd.concat(tables)).rename(columns={"kss": "Real"})
    hours_awake = {"first half hour": (0, 0.5), "2 to 8 h": (2, 8), "over 15 h": (15, 24)}
    table = [
        {"Quantity": f"KSS when awake for {'the ' * (not since_h)}{words}"}
        | {
            name: change(rows[name][rows.awake_h.between(since_h, until_h)])
            for name in ["Real", *models]
        }
        for words, (since_h, until_h) in hours_awake.items()
    ]
    agreement = {name: f"{rows[name].corr(rows.Real):.2f}" for name in models}
    return pd.DataFrame(
        [*table, {"Quantity": "Correlation with the ratings", "Real": ""} | agreement]
    )


@maker
@kept
def sleepiness_figures() -> pd.DataFrame:
    nights, days = on_nights(), day_workers(0)
    bright = fatigue.at_night(FEW, {"hours": 2, "lux": 2000})
    caffeine = fatigue.at_night(FEW, {"caffeine_mg": 200})
    rows = [
        *(
            (f"Day workers at {hour:02}:00", rating, "Åkerstedt 2017", spread(days[hour]))
            for hour, rating in DAY_RATINGS.items()
        ),
        (
            "The afternoon after a night without sleep",
            "+2.5 to +4",
            "our target",
            change(fatigue.sleepless_night(FEW)),
        ),
        (
            "The morning shift of a quick return",
            "+0.45 (0.22 to 0.71)",
            "Öster 2024",
            change(quick_returns().kss, 2),
        ),
        (
            "An hour into 2,000 lux at night, against 5 lux",
            "−0.5 to −2",
            "our target",
            change(bright),
        ),
        ("An hour after 200 mg of caffeine at night", "−0.3 to −2", "our target", change(caffeine)),
        ("Night shifts that reach 7", "50%", "Härmä 2002", f"{nights.sleepy_share.mean():.0%}"),
    ]
    return pd.DataFrame(rows, columns=["KSS", "Real", "Source", "Virtual"])


@maker
def night_work() -> pd.DataFrame:
    nights = on_nights()
    worst = nights.filter(like="kss_").idxmax(axis=1)
    return pd.DataFrame(
        {
            "Night": night,
            "Mean KSS": spread(nights[f"kss_{night}"]),
            "KSS at its end": spread(nights[f"end_{night}"]),
            "Mean lapses": spread(nights[f"lapses_{night}"]),
            "People whose sleepiest night it is": f"{(worst == f'kss_{night}').mean():.0%}",
        }
        for night in range(1, 6)
    )


@maker
@kept
def debt() -> pd.DataFrame:
    rows = []
    for in_bed_h in (8, 6, 4):
        means = fatigue.restriction(FEW, in_bed_h).mean()
        rows.append(
            {"In bed": f"{in_bed_h} h"}
            | {
                f"{words} after {night} nights": number(
                    means[name, night] - means[name, 0], 1, signed=True
                )
                for name, words in (("pvt_lapses", "Lapses"), ("kss", "KSS"))
                for night in (7, 14)
            }
        )
    return pd.DataFrame(rows)


@maker
@kept
def long_week() -> pd.DataFrame:
    weeks = {"40 h": ("09:00-17:00", "LLLLL--"), "98 h": ("07:00-21:00", "LLLLLLL")}
    rows = []
    for name, (hours, roster) in weeks.items():
        shifts = fatigue.SHIFTS | {"L": hours}
        people = fatigue.people(FEW, 8, shifts=shifts, roster=roster, baseline="DDDDD--")
        row = {"Week": name, "Sleep a day, h": f"{np.nanmean([p.sleep_h for p in people]):.1f}"}
        for series, words in (("kss", "KSS"), ("pvt_lapses", "Lapses")):
            by_date = np.mean([p.mean_on_shift(getattr(p, series)) for p in people], axis=0)
            row[f"{words}, first shift"] = f"{by_date[0]:.1f}"
            row[f"{words}, last shift"] = f"{by_date[roster.count('L') - 1]:.1f}"
        rows.append(row)
    return pd.DataFrame(rows)
