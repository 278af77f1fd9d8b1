"""A refitted correlation as a small TOML file."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, FiniteFloat, ValidationError

from dryout.correlations.correlation import Correlation
from dryout.correlations.ranges import Limit, Method, Range
from dryout.encoding import read_toml
from dryout.errors import UsageError, suggestion


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class FittedRange(_Section):
    fluids: tuple[str, ...]
    shapes: tuple[str, ...]
    channels: Literal["single", "parallel", "any"]
    limits: dict[str, tuple[FiniteFloat, FiniteFloat]]


class Refit(_Section):
    """What the file holds. Constants that it does not list keep the values of `form`."""

    format: Literal[1]
    name: str
    form: str
    quantity: Literal["h", "dPdz", "x_di"] | None = None
    """None for CHF."""
    method: Method = "inlet"
    data: str = ""
    """What it was fitted to, in words."""
    synthetic: bool = False
    warnings: tuple[str, ...] = ()
    constants: dict[str, FiniteFloat]
    intervals: dict[str, tuple[float, float]] = {}
    range: FittedRange | None = None

    def applied_to(self, form: Correlation) -> Correlation:
        check_constants(form, self.constants)
        extent = None
        if self.range:
            limits = tuple(Limit(name, *bounds) for name, bounds in self.range.limits.items())
            extent = Range(limits, self.range.fluids, self.range.shapes, self.range.channels)
        return replace(
            form,
            name=self.name,
            citation=f"{form.name}, refitted to {self.data or 'unstated data'}",
            short_name=f"{form.label}, refit {self.name}",
            constants={**form.constants, **self.constants},
            range=extent,
            notes="Its score on the points that it was fitted to is in-sample.",
            warnings=(*form.warnings, *["It was fitted to synthetic points."] * self.synthetic, *self.warnings),
        )

    def to_toml(self) -> str:
        lines = ["# A refitted correlation, for --fit. Intervals are 95 %, and limits are in SI."]
        return "\n".join([*lines, *_toml_lines(self.model_dump(exclude_none=True)), ""])


def _toml_lines(table: Mapping[str, Any], prefix: str = "") -> Iterable[str]:
    for key, value in table.items():
        if not isinstance(value, dict):
            yield f"{key if key.isidentifier() and key.isascii() else _toml_value(key)} = {_toml_value(value)}"
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ("", f"[{prefix}{key}]", *_toml_lines(value, f"{prefix}{key}."))


def _toml_value(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml_value, value))}]"
    if isinstance(value, float):
        return repr(float(f"{value:.12g}"))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def check_constants(form: Correlation, names: Iterable[str]) -> None:
    for name in names:
        if name not in form.constants:
            known = f"{suggestion(name, form.constants)} It has {', '.join(form.constants)}."
            raise UsageError(f"'{form.name}' has no constant {name!r}.{known}")


def read_refit(path: Path, quantity: str, form_named: Callable[[str], Correlation]) -> Correlation:
    """The correlation that a file of `dryout fit` describes."""
    try:
        refit = Refit.model_validate(read_toml(path.read_bytes()))
        if (fitted := refit.quantity or "chf") != quantity:
            raise UsageError(f"this is a fit of {fitted}, not of {quantity}. Give --quantity {fitted}.")
        return refit.applied_to(form_named(refit.form))
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}. Give the fit.toml that `dryout fit` wrote.") from error
    except ValidationError as error:
        faults = "; ".join(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()[:3])
        raise UsageError(f"{path}: this is not a fit of format 1, as `dryout fit` writes. {faults}.") from error
    except ValueError as error:
        raise UsageError(f"{path}: this is not valid TOML: {error}.") from error
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from error
