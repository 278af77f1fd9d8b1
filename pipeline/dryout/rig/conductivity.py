"""A solid's thermal conductivity: one value, or a table in temperature."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Discriminator, Tag

from dryout.rig.fields import Conductivity, Temperature

Rows = tuple[tuple[Temperature, Conductivity], ...]


def _is_a_table(rows: Rows) -> Rows:
    if len(rows) < 2 or any(colder >= warmer for (colder, _), (warmer, _) in pairwise(rows)):
        raise ValueError(
            "a table needs two or more rows at rising temperatures, like "
            '[["20 degC", "148 W/(m*K)"], ["100 degC", "108 W/(m*K)"]].'
        )
    return rows


SolidConductivity = Annotated[
    Annotated[Conductivity, Tag("value")] | Annotated[Rows, AfterValidator(_is_a_table), Tag("table")],
    Discriminator(lambda given: "table" if isinstance(given, list | tuple) else "value"),
]
