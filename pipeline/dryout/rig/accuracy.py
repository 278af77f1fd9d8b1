"""Accuracies as data sheets state them."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dryout.arrays import Floats
from dryout.units import parse_quantity

_PERCENT = re.compile(r"(?P<number>[^%]+%)\s*(?:of\s+)?(?P<of>.*)", re.IGNORECASE)
_READING = {"", "reading", "rdg", "rd"}
_FULL_SCALE = {"fs", "f.s.", "full scale", "full-scale", "span"}


@dataclass(frozen=True)
class Accuracy:
    """A 95 % bound on an error that all of a sensor's readings share."""

    absolute: float
    of_reading: float

    def bound(self, reading: ArrayLike) -> Floats:
        """The bound in SI, for a reading in SI that is counted from the instrument's own zero."""
        return self.absolute + self.of_reading * np.abs(np.asarray(reading, dtype=np.float64))


def parse_accuracy(text: str, unit: str, full_scale: str | None = None) -> Accuracy:
    """Read a sum of terms such as "0.3 K", "0.5 %", "0.1 % FS" and "0.1 % of 10 bar"."""
    absolute = of_reading = 0.0
    for term in re.split(r"(?<![eE\d])\+|(?<=\d)\+", re.sub(r"±|\+/-", "", text)):
        if term.strip().startswith("-"):
            raise ValueError(f"'{text}' is negative. An accuracy is a bound, such as \"0.5 %\".")
        percent = _PERCENT.fullmatch(term.strip())
        if percent is None:
            absolute += parse_quantity(term, unit, difference=True)
            continue
        share, of = parse_quantity(percent["number"], ""), percent["of"]
        if of.casefold() in _READING:
            of_reading += share
            continue
        span = full_scale if of.casefold() in _FULL_SCALE else of
        if span is None:
            raise ValueError(f"'{text}' needs the sensor's range. Add one like full_scale = \"10 {unit}\".")
        absolute += share * abs(parse_quantity(span, unit, difference=True))
    return Accuracy(absolute, of_reading)
