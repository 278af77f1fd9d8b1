"""Writes the coolants' saturation tables from the sources that `dryout.fluids.coolants` declares.

It needs thermo 0.6.1, which dryout does not: `pip install thermo==0.6.1`, then `python -m tests.fluids.make_tables`.
"""

import numpy as np
import pandas as pd
import thermo
from chemicals import BVirial_Tsonopoulos
from scipy.constants import R, zero_Celsius
from scipy.integrate import cumulative_trapezoid

from dryout.fluids.coolants import COOLANTS
from dryout.fluids.tabulated import UNITS

SPACING = 2  # K; straight lines between rows then err by less than 0.01 %
CAS = {
    "FC-72": "355-42-0",
    "n-Perfluorohexane": "355-42-0",
    "HFE-7000": "375-03-1",
    "R1336mzz(Z)": "692-49-9",
    "R113": "76-13-1",
}
IN_THERMO = {
    "mu_f": thermo.ViscosityLiquid,
    "mu_g": thermo.ViscosityGas,
    "k_f": thermo.ThermalConductivityLiquid,
    "k_g": thermo.ThermalConductivityGas,
}
# sigma = sum of s (1 - T / T_crit)^n, as (T_crit, (s, n), ...)
C6F14 = (448, (0.0230631, 0.98534), (0.0703415, 2.6579))
SURFACE_TENSION = {
    "FC-72": C6F14,
    "n-Perfluorohexane": C6F14,
    "HFE-7000": (437.7, (0.05031, 1.232)),
    "HFE-7100": (468.45, (0.0136 / (1 - 298.15 / 468.45) ** 1.26, 1.26)),
    "Novec649": (441.81, (0.043655, 1.2556)),
    "R1233zd(E)": (438.75, (0.06195, 1.277)),
    "R1336mzz(Z)": (444.5, (0.06, 1.22)),
}


def fitted_to_refprop(kind, name, T):
    """thermo falls back on estimates, and extrapolates, without a word."""
    model = kind(CASRN=CAS[name])
    assert model.method in ("HEOS_FIT", "REFPROP_FIT")
    coldest, hottest = model.T_limits[model.method]
    assert coldest <= T.min() <= T.max() <= hottest
    return np.array([model.T_dependent_property(t) for t in T])


def hfe_7000(T):
    molar_mass = 0.200055

    def of(kind, T=T):
        return fitted_to_refprop(kind, "HFE-7000", T)

    P, v_f = of(thermo.VaporPressure), of(thermo.VolumeLiquid) / molar_mass
    h_fg, cp_f = of(thermo.EnthalpyVaporization) / molar_mass, of(thermo.HeatCapacityLiquid) / molar_mass
    slope = (of(thermo.VaporPressure, T + 0.01) - of(thermo.VaporPressure, T - 0.01)) / 0.02
    # Along the saturation line, dh = cp dT + (v - T dv/dT) dP.
    h_f = cumulative_trapezoid(cp_f + (v_f - T * np.gradient(v_f, T)) * slope, T, initial=0)
    state = {"P_sat": P, "rho_f": 1 / v_f, "rho_g": 1 / (v_f + h_fg / (T * slope)), "h_fg": h_fg, "h_f": h_f}
    return state | {"cp_f": cp_f, "cp_g": of(thermo.HeatCapacityGas) / molar_mass, "P_crit": 2.4782e6, "M": molar_mass}


def hfe_7100(T):
    t, molar_mass, T_crit, P_crit = T - zero_Celsius, 0.25006, 468.45, 2.23e6
    P, rho_f = np.exp(22.415 - 3641.9 / T), 1538.3 - 2.269 * t
    B = np.array([BVirial_Tsonopoulos(each, T_crit, P_crit, 0.437) for each in T])
    v_g = R * T / (2 * P) * (1 + np.sqrt(1 + 4 * B * P / (R * T))) / molar_mass
    return {
        "P_sat": P,
        "rho_f": rho_f,
        "rho_g": 1 / v_g,
        "h_fg": (v_g - 1 / rho_f) * P * 3641.9 / T,
        "cp_f": 1133 + 2.0 * t,
        "mu_f": 1e-3 * (0.58**-0.2661 + (T - 298.15) / 233) ** (-1 / 0.2661),
        "mu_g": 11e-6 * T / 334.46,
        "k_f": 0.073714 - 1.9548e-4 * t,
        "k_g": fitted_to_refprop(thermo.ThermalConductivityGas, "HFE-7000", T),
        "cp_g": fitted_to_refprop(thermo.HeatCapacityGas, "HFE-7000", T) / 0.200055,
        "P_crit": P_crit,
        "M": molar_mass,
    }


def table(coolant):
    coldest, hottest = coolant.celsius_range
    T = np.arange(coldest, hottest + 1, SPACING) + zero_Celsius
    columns = {"HFE-7000": hfe_7000, "HFE-7100": hfe_7100}.get(coolant.name, lambda T: {})(T)
    for name in coolant.sources:
        if name == "sigma":
            T_crit, *terms = SURFACE_TENSION[coolant.name]
            columns[name] = sum(s * (1 - T / T_crit) ** n for s, n in terms)
        elif name not in columns and name in IN_THERMO:
            columns[name] = fitted_to_refprop(IN_THERMO[name], coolant.name, T)
    columns["T_sat"] = T
    return pd.DataFrame({f"{name} [{unit}]": columns[name] for name, unit in UNITS.items() if name in columns})


if __name__ == "__main__":
    for coolant in COOLANTS:
        table(coolant).to_csv(coolant.table, index=False, float_format="%.6g", lineterminator="\n")
