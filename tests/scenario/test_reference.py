from pathlib import Path
from typing import get_args, get_origin

from pydantic import BaseModel

from testbed.scenario.reference import reference_page
from testbed.scenario.schema import Scenario

# What a study chooses: where people go, and what the device and the laboratory do.
CHOICES = (
    "population.size",
    *("life.place", "life.trips", "life.slam_shifts", "life.protocol", "life.laboratory"),
    *("life.saliva.threshold_pg_per_ml", "wearable.heart_rate.every_min"),
    *("wearable.sync_every_h", "wearable.charge_", "wearable.light.max_lux"),
)


def rows():
    """Each key's path, and its cells: key, unit, default, takes, meaning, source."""
    section = ""
    for line in reference_page().splitlines():
        if line.startswith("## `"):
            section = line.split("`")[1] + "."
        elif line.startswith("| `"):
            yield section + line.split("`")[1], [cell.strip() for cell in line[1:-1].split(" | ")]


def places(annotation):
    """The path of every key, from the annotations and so without the JSON Schema."""
    origin = get_origin(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            yield (key,)
            yield from ((key, *rest) for rest in places(field.annotation))
    for inner in get_args(annotation):
        yield from (("*",) * (origin in (list, dict)) + rest for rest in places(inner))


def test_the_reference_is_up_to_date():
    page = (Path(__file__).parents[2] / "docs/reference/scenario-keys.md").read_text(
        encoding="utf-8"
    )
    fresh = page == reference_page()
    assert fresh, "docs/reference/scenario-keys.md is stale. Run `make docs` and commit the result."


def test_every_key_is_listed_with_its_meaning():
    listed = {path.replace("[]", ".*").replace("NAME", "*"): cells for path, cells in rows()}
    assert ("life", "trips", "*", "to", "latitude") in places(Scenario)
    for path in places(Scenario):
        above = [".".join(path[:i]) for i in range(1, len(path))]
        # A section that occurs twice, such as a place, has one table and a link to it.
        links = [(at, listed[at][3]) for at in above if at in listed]
        elsewhere = any("[`" in takes and f"`{at}" not in takes for at, takes in links)
        assert elsewhere or listed[".".join(path)][4], path


def test_every_number_that_describes_people_has_a_source_or_is_marked_as_assumed():
    unsourced = [
        path
        for path, (key, _, default, takes, _, source) in rows()
        if path.startswith(("population.", "life.", "wearable."))
        and not path.startswith(CHOICES)
        and ("number" in takes or "~" in key)
        and default not in ("", "required")
        and not source
    ]
    assert not unsourced, "Give setting() a source or ASSUMED, or list the key in CHOICES."
