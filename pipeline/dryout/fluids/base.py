"""What every source of fluid properties offers."""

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


class Fluid(Protocol):
    """Properties at absolute pressures in Pa and temperatures in K. A state that does not exist gives NaN."""

    @property
    def name(self) -> str: ...

    @property
    def critical_pressure(self) -> float: ...

    def saturation(self, pressure: ArrayLike) -> Saturation: ...

    def liquid_enthalpy(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        """The liquid's, even a little above saturation. Check subcooling separately."""

    def liquid_density(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats: ...
