"""Building blocks of the rig file's models. A value is written with its unit and held as an SI float."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetJsonSchemaHandler,
    PlainSerializer,
    StringConstraints,
    WithJsonSchema,
    model_validator,
)
from pydantic.fields import FieldInfo

from dryout.errors import suggestion
from dryout.units import parse_quantity


class Table(BaseModel):
    """One table of a TOML file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            for key in given:
                if key not in cls.model_fields:
                    hint = suggestion(key, cls.model_fields) or f" Known: {', '.join(cls.model_fields)}."
                    raise ValueError(f"unknown key '{key}'.{hint}")
        return given

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: GetJsonSchemaHandler, /) -> dict[str, Any]:
        # pydantic's `use_attribute_docstrings` would parse the source of every model at every start.
        schema = handler(core_schema)
        properties = handler.resolve_ref_schema(schema)["properties"]
        for table in (base for base in reversed(cls.__mro__) if issubclass(base, Table)):
            for name, text in _field_docstrings(table):
                properties[name]["description"] = text
        return schema


def _field_docstrings(table: type[Table]) -> Iterator[tuple[str, str]]:
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(table))).body
    for field, following in pairwise(ast.iter_child_nodes(definition)):
        match field, following:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))) if name in table.model_fields:
                yield name, inspect.cleandoc(text)


class SIUnit(str):
    """Marks a field with the unit that it is held in."""


def dimensional(unit: str, *, difference: bool = False, positive: bool = False) -> tuple[Any, ...]:
    """Annotations for a float that is written like "44.8 mm" and held in `unit`."""

    def parse(given: object) -> float:
        if not isinstance(given, str):
            raise ValueError(f'{given!r} has no unit. Write it in quotes with one, like "{given} {unit}".')
        value = parse_quantity(given, unit, difference=difference)
        if positive and value <= 0:
            raise ValueError(f"'{given}' must be above zero.")
        return value

    return (
        SIUnit(unit),
        BeforeValidator(parse),
        PlainSerializer(lambda value: f"{value:.12g} {unit}".strip(), return_type=str),
        WithJsonSchema({"type": "string", "examples": [f"1 {unit}".strip()]}),
    )


def unit_of_field(field: FieldInfo) -> str | None:
    """The SI unit of a dimensional field. Of a union, it is that of the first member."""
    parts = [*field.metadata, field.annotation]
    while parts and not isinstance(parts[0], SIUnit):
        parts[:1] = get_args(parts[0])
    return str(parts[0]) if parts else None


Length = Annotated[float, *dimensional("m", positive=True)]
Distance = Annotated[float, *dimensional("m")]
Area = Annotated[float, *dimensional("m^2", positive=True)]
Conductivity = Annotated[float, *dimensional("W/(m*K)", positive=True)]
Pressure = Annotated[float, *dimensional("Pa", positive=True)]
Temperature = Annotated[float, *dimensional("K", positive=True)]
TemperatureRise = Annotated[float, *dimensional("K", difference=True, positive=True)]
Duration = Annotated[float, *dimensional("s", positive=True)]
Seconds = Annotated[float, *dimensional("s")]
Power = Annotated[float, *dimensional("W")]
Conductance = Annotated[float, *dimensional("W/K")]
Fraction = Annotated[float, *dimensional("", positive=True)]
Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Density = Annotated[float, *dimensional("kg/m^3", positive=True)]
# Loggers number their channels, and nobody expects to put quotes round 101.
ColumnName = Annotated[
    Words,
    BeforeValidator(lambda given: str(given) if type(given) is int else given),
    WithJsonSchema({"type": ["string", "integer"]}),
]
