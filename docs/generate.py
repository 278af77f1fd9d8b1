"""The pages and the schema that are made from declarations in the code. `make docs` writes them."""

import inspect
import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

from dryout.analysis.catalogue import FLAGS
from dryout.benchmark.flags import OF_POINTS
from dryout.correlations import Correlation, Limit, catalogue
from dryout.flags import Flag
from dryout.fluids.coolants import COOLANTS, Coolant
from dryout.rig import Rig
from dryout_schemas.glossary import PER_THERMOCOUPLE, TERMS

_NOTICE = "<!-- Made by docs/generate.py. Change the code, then run `make docs`. -->"
_CATALOGUE = """\
# Correlations of CHF

[Benchmark, predict and fit](benchmark.md) says how to use these. Equations are in SI, with saturated properties at
the outlet pressure `p`. `d` is the heated diameter 4 A / P_h, `L` the heated length and `x` the outlet quality.

```text
Z = L/d    R = rho_g/rho_f    Bo = q/(G h_fg)    x_in = -dh_sub/h_fg    x = x_in + 4 Bo Z
We_d = G^2 d/(rho_f sigma)    We_L = G^2 L/(rho_f sigma)
lambda = sqrt(sigma/(g (rho_f - rho_g)))    b = rho_g g (rho_f - rho_g)
```

The forms of Qu and Mudawar, Roday and Jensen, Milani and Tibiriçá, and Basu, Peles and Jensen are from their own
papers. The others are from secondary printings, chiefly in those four papers, and were checked against data. A limit
marked *unconfirmed* was found in none of them.
"""
_THERMAL = """\
# Correlations of heat transfer, friction and dryout

[Benchmark, predict and fit](benchmark.md#other-quantities) says how to use these. **They were checked against secondary
printings, not against the original papers**: a handbook chapter and public programs, two unrelated ones for most forms.
The ranges come from the same places, and a limit marked *unconfirmed* was found in none. Check a citation's volume and
pages before you print it.

Equations are in SI, with saturated properties at the local pressure `p`. `d` is the hydraulic diameter, `q` the mean
flux on the heated perimeter, `phi` the heated share of the perimeter, and `x` the equilibrium quality.

```text
R = rho_g/rho_f    p_r = p/p_crit    Bo = q/(G h_fg)    Pr = cp mu/k    rho_h = 1/(x/rho_g + (1 - x)/rho_f)
Re_fo = G d/mu_f    Re_go = G d/mu_g    Re_f = (1 - x) Re_fo    Re_g = x Re_go
We_fo = G^2 d/(rho_f sigma)    We_go = We_fo/R    Fr = G^2/(rho_f^2 g d)    N_conf = sqrt(sigma/(g (rho_f - rho_g)))/d
Cv = ((1 - x)/x)^0.8 R^0.5    Xtt = ((1 - x)/x)^0.9 R^0.5 (mu_f/mu_g)^0.1
h_fo = 0.023 Re_fo^0.8 Pr_f^0.4 k_f/d    h_l = h_fo (1 - x)^0.8    h_pool: see cooper
D_f = 2 f(Re_f) (G (1 - x))^2/(rho_f d)    D_g = 2 f(Re_g) (G x)^2/(rho_g d)    D_fo, D_go: the same for the whole G
f = Po/Re below 2000, where a phase is viscous; 0.079 Re^-0.25 up to 20000; then 0.046 Re^-0.2
Po = 16 if round; for a rectangle, that of Shah and London (1978)
```
"""
_THERMAL_SECTIONS = {"h": "Heat transfer coefficient", "dPdz": "Friction", "x_di": "Onset of dryout"}
_COOLANTS = """\
# Fluids

Any fluid of CoolProp works under its usual spellings, and so do the [coolants](#coolants) below. Since CoolProp takes
seconds to load, dryout keeps piecewise Chebyshev fits of each fluid in the user's cache folder, or in `DRYOUT_CACHE`.
Each piece is checked against CoolProp when it is made, and CoolProp itself serves outside the fits.

A blend such as R407C is taken as a pure fluid that boils at its bubble point. Where its glide, the dew point less the
bubble point, is above 0.3 K at the outlet pressure, results are flagged `temperature_glide`, and the warning gives the
size.

## A saturation table

For any other fluid, give the path of a table in place of a name. The table needs `T_sat`, `P_sat`, `rho_f`, `rho_g`,
`h_fg`, and `cp_f` or `h_f`. It may have `mu_f`, `mu_g`, `k_f`, `sigma`, `cp_g`, `k_g`, `P_crit` and the molar mass `M`.
dryout takes subcooled liquid as saturated liquid at its own temperature, and never extrapolates, so the table must
reach down to the inlet temperature. The path starts at the file that names it, so to benchmark such a lab's
`chf_points.csv` yourself, add `--set fluid=PATH`.

A table that names a known fluid need hold only the properties to add or replace. Your values are not flagged as
estimates. These are placeholders:

```csv
# file: r113.csv
fluid,T_sat [degC],mu_f [mPa s],mu_g [mPa s],k_f [W/(m K)]
R113,40,0.55,0.011,0.066
R113,60,0.45,0.011,0.062
```

```sh
dryout predict --fluid r113.csv --diameter "1 mm" --heated-length "50 mm" \\
    --G "300 kg/m2s" --P-out "1.2 bar" --dT-sub "5 K"
```

## Coolants

These fluids work by name, although CoolProp lacks some or all of their properties. dryout adds the properties that are
listed here. They have values over the stated range of saturation temperature, and none outside it.

Where a like fluid stands in, every run, prediction and benchmark point gets the flag `stand_in_fluid`. An estimate
gives `estimated_properties`. The likely errors are judged from the spread between sources near 1 atm, most of them
second-hand. No uncertainty that dryout reports includes them.
"""


def _table(headers: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[str]:
    headers = list(headers)
    yield from (f"| {' | '.join(cells)} |" for cells in (headers, ["---"] * len(headers), *rows))
    yield ""


def _limit(limit: Limit) -> str:
    low = f"from {limit.bound('low')}" if math.isfinite(limit.low) else "up"
    high = f" to {limit.bound('high')}" if math.isfinite(limit.high) else ""
    return f"`{limit.variable}` {low}{high}" + (f", by the `{limit.method}` method" if limit.method else "")


def _entry(correlation: Correlation, heading: str = "##") -> Iterator[str]:
    forms = filter(
        None, (inspect.getdoc(form) for form in (correlation.inlet, correlation.at_quality, correlation.local) if form)
    )
    constants = ", ".join(f"{name} = {value:.6g}" for name, value in correlation.constants.items())
    yield from (f"{heading} {correlation.name}", "", f"{correlation.citation}.", "", "```text", *forms, "```", "")
    yield f"- Constants: {constants}. `fit` frees {', '.join(correlation.usually_fitted) or 'all'} by default."
    if extent := correlation.range:
        fluids = ", ".join(extent.fluids) or "any fluid"
        yield f"- Made for: {fluids}; {' or '.join(extent.shapes)} channels; {extent.channels}."
        yield f"- Range: {'; '.join(map(_limit, extent.limits))}."
        yield from (f"- Also out of range: {text}." for text, _ in extent.exceptions)
    else:
        yield "- Range: unknown, so no point counts as in range."
    if correlation.water_only:
        yield "- It gives no value for any fluid but water."
    yield from [f"- {correlation.notes}"] * bool(correlation.notes)
    yield ""


def _coolant(coolant: Coolant) -> Iterator[str]:
    facts = ["From {} to {} degC.".format(*coolant.celsius_range)]
    facts += [f"Also called {' or '.join(coolant.aliases)}."] * bool(coolant.aliases)
    facts += [f"The other properties are CoolProp's, for `{coolant.in_coolprop}`."] * bool(coolant.in_coolprop)
    yield from (f"### {coolant.name}", "", *facts, *filter(None, [coolant.stand_in]), "")
    rows = (
        (f"`{name}`", "**Estimate.** " * source.is_estimate + source.citation, source.likely_error)
        for name, source in coolant.sources.items()
    )
    yield from _table(("Property", "Source", "Likely error"), rows)


def _thermal_entries() -> Iterator[str]:
    for quantity, title in _THERMAL_SECTIONS.items():
        yield from (f"## {title}", "", f"For `--quantity {quantity}`.", "")
        yield from (line for correlation in catalogue(quantity=quantity) for line in _entry(correlation, "###"))


def _flags(flags: Iterable[Flag]) -> Iterator[str]:
    return _table(("Flag", "Severity", "Meaning"), ((f"`{f.name}`", f.severity, f.meaning) for f in flags))


def _glossary() -> Iterator[str]:
    terms = TERMS | {f"{prefix}<thermocouple>": term for prefix, term in PER_THERMOCOUPLE.items()}
    yield from ("# Columns and flags", "", "## Columns", "")
    yield from ("`U_<name>` is the 95 % expanded uncertainty of `<name>`. An empty cell has no value.", "")
    rows = ((f"`{name}`", term.unit and f"`{term.unit}`", term.meaning) for name, term in terms.items())
    yield from _table(("Column", "Unit", "Meaning"), rows)
    yield from ("## Flags of runs and steps", "")
    yield from ("A warning bears on whether to trust a number, and a note only informs. `;` parts them in a cell.", "")
    yield from _flags(FLAGS.values())
    yield from ("## Flags of benchmark points", "", *_flags(OF_POINTS))


def generated() -> dict[str, str]:
    """The text of each file, by its path in the repository."""
    entries = (line for correlation in catalogue() for line in _entry(correlation))
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **Rig.model_json_schema()}
    return {
        "docs/correlations.md": "\n".join([_NOTICE, _CATALOGUE, *entries]),
        "docs/coolants.md": "\n".join([_NOTICE, _COOLANTS, *(line for c in COOLANTS for line in _coolant(c))]),
        "docs/thermal-correlations.md": "\n".join([_NOTICE, _THERMAL, *_thermal_entries()]),
        "docs/glossary.md": "\n".join([_NOTICE, *_glossary()]),
        "schemas/rig.schema.json": json.dumps(schema, indent=1) + "\n",
    }


if __name__ == "__main__":
    for name, text in generated().items():
        (Path(__file__).resolve().parents[1] / name).write_text(text, encoding="utf-8", newline="\n")
