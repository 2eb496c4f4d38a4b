"""From an assay's results to pg/mL: their unit, and the limits of detection."""

import re

import numpy as np

from testbed.core.samples import Floats
from testbed.recordings.tables.cells import Column, TextTable, shorten
from testbed.recordings.tables.numbers import read_numbers

PG_PER_PMOL = 232.28  # melatonin, C13H16N2O2
_KNOWN_UNITS = {"pg/ml", "ng/l", "pmol/l"}  # the first two are the same
_UNIT = r"(?<![a-z])([fpnuµμm]?(?:g|mol))[ _./·]*(?:per[ _]*)?([dmuµμ]?l)(?![a-z])"
_PICOMOLAR = r"(?<![A-Za-z])pM(?![A-Za-z])"
MAX_PG_PER_ML = 900  # far above any night's plasma, and below the code 999
_UNIT_IN_CELL = r"(?i)\s*([a-zµμ]+ ?/ ?[a-zµμ]?l|pM)$"
_UNDETECTED = r"(<|below)? *(n\.?d\.?|bdl|blq|bql|l?lo[dq]|dl|min)|(not |un)detect.*"


def read_concentrations(
    table: TextTable, units_row: str, decimal: str | None
) -> tuple[Floats, float]:
    """The values in pg/mL, and the highest detection limit among them (0 if none).

    `units_row` is what a row of units under the header says of melatonin.
    """
    column = table.by_role["melatonin"]
    factor = _unit_factor(table, column, units_row)
    column.refuse(
        column.matches(_UNDETECTED),
        "does not say what the assay can detect. Write the limit, like <0.5, or empty the cell "
        "if the sample is missing.",
    )
    bare = column.rewritten(r"^[<>≤≥]=?\s*", "").rewritten(_UNIT_IN_CELL, "")
    (values,) = read_numbers([bare], decimal, table.usual_decimal)
    if np.isnan(values).all():
        raise column.places.error(0, f"column '{shorten(column.name)}' holds no values.")

    pg_per_ml = values * factor
    column.refuse(
        (values <= -1) | np.isin(values, (999, 999.9)) | (pg_per_ml > MAX_PG_PER_ML),
        "cannot be a concentration of melatonin. Correct it, or empty it if it is missing.",
    )

    below = column.matches(r"[<≤].*\d.*")
    for rows, what in (
        (below, "below the detection limit, taken as the limit"),
        (column.matches(r"[>≥].*\d.*"), "above the assay's range, taken as its top"),
        (values < 0, "below zero, taken as zero"),
        (np.isnan(values), "without a value"),
    ):
        table.note(rows, "{count} " + what + " (first at {first}).", "sample")
    return np.maximum(pg_per_ml, 0), float(pg_per_ml[below].max(initial=0))


def _unit_factor(table: TextTable, column: Column, units_row: str) -> float:
    """pg/mL per unit of `column`. A title counts only if nothing nearer names a unit."""
    near = [column.name, units_row, *column.distinct]
    if unit_column := table.by_role.get("unit"):
        near += unit_column.distinct
    # A name with nothing under it is a remark on the table, like its title.
    remarks = [other.name for other in table.columns if other.matches("").all()]
    units = _units("\n".join(near)) or _units("\n".join([table.title, *remarks]))
    if re.search(r"(?i)(?<![a-z])(log|ln)(?![a-z])|%", column.name):
        units = {"logarithms or per cent"}
    if unknown := units - _KNOWN_UNITS:
        raise column.error(f"is in {min(unknown)}. Convert it to pg/mL or pmol/L.")
    is_molar = "pmol/l" in units
    if is_molar and len(units) > 1:
        raise column.error("is said to be both in pg/mL and in pmol/L. Use one throughout.")
    if not units:
        # That column may hold a replicate, or another hormone.
        if molar := [name for name in table.names if "pmol/l" in _units(name)]:
            raise column.error(
                f"has no unit, and that of '{shorten(molar[0])}' may not apply to it. "
                "Add (pg/mL) or (pmol/L) to its name."
            )
        table.notes.append("No unit is named, so the values were read as pg/mL.")
    elif is_molar:
        table.notes.append(f"The values were converted from pmol/L, at {PG_PER_PMOL} g/mol.")
    return PG_PER_PMOL / 1000 if is_molar else 1.0


def _units(text: str) -> set[str]:
    text = re.sub(r"(?<=[a-z])(?=[PN](g|mol))", " ", text)  # MelatoninPmolL
    units = {f"{amount}/{volume}" for amount, volume in re.findall(_UNIT, text.lower())}
    if re.search(_PICOMOLAR, text) or re.search(r"(?i)pmol(?![ _./·]*(per[ _]*)?[dm]l)", text):
        units.add("pmol/l")
    return units | set(re.findall(r"(?<![A-Za-z])nM(?![A-Za-z])", text))
