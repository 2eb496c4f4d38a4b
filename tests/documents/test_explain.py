from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import pytest
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.dataclasses import dataclass

from testbed.core.errors import InputError
from testbed.documents.document import Document, read_document
from testbed.documents.explain import explain, validate
from testbed.documents.schema_walk import schema_of
from testbed.scenario.study import changed


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Normal(Strict):
    mean: float
    sd: float = Field(gt=0)


class Bell(Strict):
    normal: Normal


class Flat(Strict):
    uniform: tuple[float, float]


class Population(Strict):
    size: int = 1
    clock: Literal["jfk", "forger99"] = "jfk"
    tau_h: Annotated[float, Field(ge=20, le=30)] | Bell | Flat = 24.2


class Trip(Strict):
    day: int
    origin: str = Field("home", alias="from")
    max_lux: float = 0


class Study(Strict):
    days: int = 7
    start: date | None = None
    population: Population | None = None
    trips: list[Trip] = []
    groups: dict[str, Population] = {}
    off_wrist_h_per_day: float = 0

    @model_validator(mode="after")
    def trips_fit(self):
        for index, trip in enumerate(self.trips):
            if trip.day > self.days:
                error = ValueError("The trip is after the last day. Move it.")
                error.loc = ("trips", index, "day")
                raise error
        return self


@pytest.fixture
def complaint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def complaint(text):
        Path("s.yaml").write_text(text)
        with pytest.raises(InputError) as caught:
            validate(Study, read_document(Path("s.yaml")))
        return str(caught.value)

    return complaint


def test_valid_data():
    study = validate(Study, Document.from_data({"population": {"tau_h": 24.5}}))
    assert study.population.tau_h == 24.5


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("sise: 3", "sise: unknown key. Did you mean 'size'?"),
        ("zzz: 3", "zzz: unknown key. Remove it, or choose from: size, clock, tau_h."),
        ("days: 3", "days: unknown key. 'days' belongs at the top level: move it there."),
        ("tau: 24", "tau: unknown key. Use 'tau_h', and give the value in hours."),
        ("tau_min: 1450", "tau_min: unknown key. Use 'tau_h', and give the value in hours."),
        ("clock: jkf", "clock: 'jkf' is not a choice here. Did you mean 'jfk'?"),
        ("size:", "size: this takes a whole number, not an empty value. Write one in digits, "),
        ("tau_h: 1450", "tau_h: 1450 is out of range. Give at most 30. This key is in hours;"),
        ("tau_h: 24.2 h", "tau_h: this takes a number (in hours), not '24.2 h'. Write the number"),
        ("tau_h: {normal: {mean: 24, sd: 0}}", "tau_h.normal.sd: 0 is out of range. Give more "),
        ("tau_h: {normal: {sd: 1}}", "tau_h.normal.mean: this is required but missing. Add it (in"),
        ("tau_h: {unifrom: [1, 2]}", "tau_h.unifrom: unknown key. Did you mean 'uniform'?"),
        ("tau_h: {uniform: [1, 2, 3]}", "tau_h.uniform: there are too many entries. Give at most"),
    ],
)
def test_one_mistake_gives_one_line(complaint, entry, message):
    found = complaint(f"days: 7\npopulation:\n  {entry}\n")
    assert found.startswith(f"s.yaml, line 3: population.{message}")
    assert "\n" not in found


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("days: 2 weeks", "Write the number alone: 14."),
        ("population: {tau_h: 1452 min}", "Write the number alone: 24.2."),
        ("population:\n  tau_h: 24,2", "instead of the comma: 24.2."),
        ("population: {tau_h: 24,2}", "without commas, as in 24.2 or 5000."),
        ("population: {size:3}", "Put a space after the colon: size: 3."),
        ("population: 3", "Write {key: value}, or {} for the defaults."),
        ("trips:\n- day: 1\n  max_lux: 5,000", "5000, or 5.000 if that is meant."),
        ("trips: [{dya: 1}]", "line 1: trips.0.dya: unknown key. Did you mean 'day'?"),
        ("trips: [{day: 1, form: x}]", "Did you mean 'from'?"),
        ("groups: {owls: {clok: jfk}}", "groups.owls.clok: unknown key. Did you mean 'clock'?"),
        ("size: 3", "belongs under 'population' or under 'groups.NAME': move it there."),
        ("off_wrist_min_per_day: 60", "and give the value in hours per day."),
        ("start: 02/03/2026", "Write year-month-day, as in 2026-03-02."),
        (
            "trips:\n- day: 1\n- day: 9",
            "s.yaml, line 3: trips.1.day: The trip is after the last day. Move it.",
        ),
    ],
)
def test_mends(complaint, text, ending):
    found = complaint(text)
    assert found.endswith(ending)
    assert "\n" not in found


def test_only_the_first_problems_are_listed(complaint):
    lines = complaint("".join(f"x{n}: 1\n" for n in range(8))).splitlines()
    assert lines[0] == "s.yaml has 8 problems:"
    assert lines[5].startswith("  s.yaml, line 5: x4: unknown key.")
    assert lines[6:] == ["  ... and 3 more."]


def test_dataclass_settings_under_a_prefix():
    @dataclass(config=ConfigDict(extra="forbid"))
    class Filter:
        order: int = 1

    document = changed(Document.from_data({}), ["estimators.kalman.ordr=2"])
    with pytest.raises(ValidationError) as caught:
        Filter(**document.data["estimators"]["kalman"])
    assert str(explain(caught.value, schema_of(Filter), document, ("estimators", "kalman"))) == (
        "--set estimators.kalman.ordr: estimators.kalman.ordr: unknown key. Did you mean 'order'?"
    )


class Device:
    """Of which no JSON Schema can be made."""


class Branch(Strict):
    model_config = ConfigDict(arbitrary_types_allowed=True)

    device: Device = Device()
    depth_h: float = 0
    twigs: "list[Branch]" = []


@pytest.mark.filterwarnings("error")
def test_a_users_settings_may_hold_any_type_and_themselves():
    document = Document.from_data({"twigs": [{"twigs": [{"dept_h": 1}]}]})
    with pytest.raises(InputError, match=r"twigs\.0\.twigs\.0\.dept_h: .*Did you mean 'depth_h'"):
        validate(Branch, document)
