"""The kinds of column that a chapter's pandera schema is made of.

A ``required`` column must be in the file. A ``nullable`` one may have empty cells.
"""

from collections.abc import Sequence
from typing import Any

import pandera.pandas as pa


def number(
    unit: str | None = None,
    *,
    at_least: float | None = 0,
    above: float | None = None,
    at_most: float | None = None,
    required: bool = True,
    nullable: bool = False,
    whole: bool = False,
) -> pa.Column:
    """A measurement in ``unit``. It may not be negative unless ``at_least`` says so."""
    checks = []
    if above is not None:
        checks.append(pa.Check.gt(above, error=f"must be above {above:g}"))
    elif at_least is not None:
        rule = "is negative" if at_least == 0 else f"must be at least {at_least:g}"
        checks.append(pa.Check.ge(at_least, error=rule))
    if at_most is not None:
        checks.append(pa.Check.le(at_most, error=f"must be at most {at_most:g}"))
    if whole:
        checks.append(pa.Check(lambda values: values % 1 == 0, error="is not a whole number"))
    metadata = {"kind": "integer" if whole else "number", "unit": unit}
    return pa.Column(checks=checks, required=required, nullable=nullable, metadata=metadata)


def year(*, required: bool = True) -> pa.Column:
    """A calendar year. Under the name ``year``, rows after the terminal year are left out."""
    return number(at_least=1800, at_most=2200, required=required, whole=True)


def label(*, required: bool = True, nullable: bool = False) -> pa.Column:
    """A name or a code, kept as text."""
    return pa.Column(required=required, nullable=nullable, metadata={"kind": "label"})


def choice(choices: Sequence[str], *, required: bool = True, nullable: bool = False) -> pa.Column:
    """One of a few lower-case words."""
    rule = f'is not one of {", ".join(choices)}; translate it under "codes"'
    checks = pa.Check.isin(choices, error=rule)
    return pa.Column(checks=checks, required=required, nullable=nullable, metadata={"kind": "choice"})


def flag(*, required: bool = True, nullable: bool = False, false_means: str | None = None) -> pa.Column:
    """True or false. With ``false_means``, false rows are left out, unchecked, for that reason."""
    metadata = {"kind": "flag", "false_means": false_means}
    return pa.Column(required=required, nullable=nullable, metadata=metadata)


def sample(
    noun: str, *, ids: Sequence[str], within: Sequence[str] = (), amounts: Sequence[str], one_row: bool = False
) -> dict[str, Any]:
    """The ``metadata`` of a schema whose rows come from sampling units, such as tows, that may have caught nothing.

    A unit is named by those of ``ids`` and ``within`` that the file has; one of ``ids``, or an unread column such
    as "haul", is needed. ``amounts`` are zero where a unit has no row for a species, and add up over its rows.
    With ``one_row``, the estimators take each row of a species for a unit.
    """
    return {"noun": noun, "ids": list(ids), "within": list(within), "amounts": list(amounts), "one_row": one_row}
