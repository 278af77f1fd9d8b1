"""What every source of fluid properties offers."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from numpy.typing import ArrayLike

from dryout.arrays import Floats


class Saturation(NamedTuple):
    """Saturated liquid (f) and vapour (g), in SI. NaN marks a property that the source cannot give."""

    T_sat: Floats
    rho_f: Floats
    rho_g: Floats
    h_f: Floats
    h_fg: Floats
    cp_f: Floats
    mu_f: Floats
    mu_g: Floats
    k_f: Floats
    sigma: Floats


class Vapour(NamedTuple):
    """What only heat transfer to the saturated vapour needs, in SI."""

    cp_g: Floats
    k_g: Floats


@dataclass(frozen=True)
class Doubts:
    """What in a fluid's properties was not measured on that fluid."""

    stand_in: str = ""
    """A sentence that says whose properties they are, if another fluid's."""
    estimates: Mapping[str, str] = field(default_factory=dict)
    """The properties that are estimates, each with its likely error."""

    def without(self, replaced: Collection[str]) -> "Doubts":
        return Doubts(self.stand_in, {name: error for name, error in self.estimates.items() if name not in replaced})


class Fluid(Protocol):
    """Properties at absolute pressures in Pa and temperatures in K. A state that does not exist gives NaN."""

    @property
    def name(self) -> str: ...

    @property
    def critical_pressure(self) -> float: ...

    @property
    def molar_mass(self) -> float:
        """In kg/mol."""

    @property
    def doubts(self) -> Doubts: ...

    def saturation(self, pressure: ArrayLike) -> Saturation:
        """For a blend, `T_sat` is the bubble point."""

    def vapour(self, pressure: ArrayLike) -> Vapour: ...

    def glide(self, pressure: ArrayLike) -> Floats:
        """The dew point less the bubble point: zero for a pure fluid."""

    def liquid_enthalpy(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        """The liquid's, even a little above saturation. Check subcooling separately."""

    def liquid_density(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats: ...
