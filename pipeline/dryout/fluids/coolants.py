"""The coolants that CoolProp lacks in part or whole, and where each added property comes from.

The values are in `coolant_tables`, as saturation tables that `tests/fluids/make_tables.py` writes.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Source:
    citation: str
    likely_error: str
    is_estimate: bool = False
    """It rests on a general rule or on a like fluid, and not on measurements of this one."""


@dataclass(frozen=True)
class Coolant:
    name: str
    aliases: tuple[str, ...]
    in_coolprop: str | None
    """The fluid of CoolProp that gives whatever is not in `sources`."""
    celsius_range: tuple[int, int]
    """The saturation temperatures at which the added properties have values."""
    sources: Mapping[str, Source]
    stand_in: str = ""
    """If the properties are another fluid's, a sentence that says whose and how they differ."""

    @property
    def table(self) -> Path:
        stem = re.sub(r"\W", "", self.name).lower()
        return Path(__file__).with_name("coolant_tables") / f"{stem}.csv"


_REFPROP = "Fit to REFPROP in thermo 0.6.1"
_HUBER = "Huber 2018, NISTIR 8209"
_3M = "3M's equation, from secondary printings"
_DILUTE_GAS = Source(f"{_REFPROP}, for the dilute gas", "10 % near 1 atm, 30 % at 5 bar")
_TRANSPORT = {
    "mu_f": Source(_REFPROP, "6 %"),
    "mu_g": _DILUTE_GAS,
    "k_f": Source(_REFPROP, "7 %"),
    "k_g": _DILUTE_GAS,
}
_PERFLUOROHEXANE = _TRANSPORT | {"sigma": Source(_HUBER, "2 %")}
_FROM_VIRIAL = Source("Second virial coefficient of Tsonopoulos, and Clapeyron's equation", "3 %", is_estimate=True)
_AS_HFE_7000 = Source("That of HFE-7000 at the same temperature", "15 %", is_estimate=True)

COOLANTS = (
    Coolant(
        "FC-72",
        ("Fluorinert FC-72",),
        "n-Perfluorohexane",
        (-30, 130),
        _PERFLUOROHEXANE | {"k_f": Source(_REFPROP, "20 %"), "sigma": Source(_HUBER, "17 %")},
        stand_in="Perfluorohexane, its main part, stands in for FC-72. Against published values for FC-72, its liquid "
        "conductivity is 14 to 20 % higher, its surface tension up to 17 % higher, and the rest within 6 %.",
    ),
    Coolant(
        "HFE-7000",
        ("Novec 7000", "RE347mcc"),
        None,
        (-30, 120),
        {
            "P_sat": Source(_REFPROP, "0.2 K in `T_sat`"),
            "rho_f": Source(_REFPROP, "1 %"),
            "rho_g": Source("Clapeyron's equation, on the other fits", "6 %"),
            "h_fg": Source(_REFPROP, "6 %"),
            "cp_f": Source(_REFPROP, "6 %"),
            "cp_g": Source(f"{_REFPROP}, for the ideal gas", "3 % near 1 atm, 15 % at 5 bar"),
            **_TRANSPORT,
            "sigma": Source("Mulero and Cachadiña 2014", "2 %"),
        },
    ),
    Coolant(
        "HFE-7100",
        ("Novec 7100",),
        None,
        (-20, 120),
        {
            "P_sat": Source(_3M, "0.3 K in `T_sat` near 1 atm"),
            "rho_f": Source(_3M, "2 %"),
            "rho_g": _FROM_VIRIAL,
            "h_fg": _FROM_VIRIAL,
            "cp_f": Source(_3M, "3 %"),
            "cp_g": _AS_HFE_7000,
            "mu_f": Source("3M's 0.58 mPa s at 25 degC, by the rule of Lewis and Squires", "5 %", is_estimate=True),
            "mu_g": Source("11 µPa s at 1 atm, as for like fluids, in proportion to T", "15 %", is_estimate=True),
            "k_f": Source(f"{_3M}, continued above 64 degC", "5 %", is_estimate=True),
            "k_g": _AS_HFE_7000,
            "sigma": Source("3M's 13.6 mN/m at 25 degC, scaled as (T_crit - T)^1.26", "3 %", is_estimate=True),
        },
    ),
    Coolant(
        "Novec649",
        ("FK-649", "FK-5-1-12"),
        "Novec649",
        (-30, 160),
        {"sigma": Source("Cui, Yan, Bi and Wu 2018, measured from 30 degC up", "1.5 %")},
    ),
    Coolant("R1233zd(E)", (), "R1233zd(E)", (-30, 150), {"sigma": Source("Kondou and others 2015", "2 %")}),
    Coolant("R1336mzz(Z)", (), "R1336mzz(Z)", (-30, 126), _TRANSPORT | {"sigma": Source(_HUBER, "2 %")}),
    Coolant("R113", (), "R113", (-30, 164), _TRANSPORT),
    Coolant("n-Perfluorohexane", ("Perfluorohexane",), "n-Perfluorohexane", (-30, 130), _PERFLUOROHEXANE),
)
