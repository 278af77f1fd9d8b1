"""The energy balance, friction factor and Nusselt numbers of the steps in which the flow is all liquid."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats
from dryout.fluids import Fluid
from dryout.fluids.liquid import LiquidCurve
from dryout.reduce import Reduction
from dryout.reduce.boiling import LEAST_BOILING_SUPERHEAT
from dryout.reduce.end_losses import between_taps
from dryout.reduce.state import Inputs, Key
from dryout.reduce.uncertainty import Propagation, Source, propagate
from dryout.rig import Rig
from dryout.rig.geometry import Geometry
from dryout.units import STANDARD_GRAVITY
from dryout.validation import references

_NEEDED = ("power", "heat_loss", "loss_measured", "G", "T_in", "dP_channel")


def liquid_flow_columns(reduction: Reduction, rig: Rig, fluid: Fluid) -> pd.DataFrame:
    """Further columns of the steps table, with their uncertainties. They are empty unless a step is liquid."""
    steps = reduction.steps
    is_liquid = _is_liquid(steps)
    walls = [name for name, position in rig.wall_positions().items() if position.z is not None]
    names = [*_NEEDED, "T_bulk_out", *(prefix + wall for prefix in ("T_w_", "T_fluid_", "h_") for wall in walls)]
    inputs, sources = _as_inputs(reduction.propagation, names, rig, is_liquid)
    model = partial(_liquid_flow, rig=rig, walls=walls, liquid=_liquid_curve(steps[is_liquid], fluid))
    with np.errstate(invalid="ignore", divide="ignore"):
        result = propagate(model, inputs, sources)
    columns: dict[str, Floats] = {}
    for name, values in result.values.items():
        columns |= {name: values, f"U_{name}": result.expanded(name)}
    table = pd.DataFrame(columns, index=steps.index[is_liquid]).reindex(steps.index)
    # The outlet temperature shows the heat only on the steps that the reduction chose for its loss.
    table.loc[steps["loss_measured"].isna(), ["heat_balance", "U_heat_balance"]] = np.nan
    return table.replace([np.inf, -np.inf], np.nan).drop(columns="U_f_ratio_least")


def _is_liquid(steps: pd.DataFrame) -> Bools:
    boils = (steps.filter(regex="^superheat_") > LEAST_BOILING_SUPERHEAT).any(axis=1)
    is_subcooled = (steps["x_out"] + steps["U_x_out"] < 0) & steps["T_in"].notna()
    return (steps["steady"] & ~steps["excluded"] & (steps["G"] > 0) & is_subcooled & ~boils).to_numpy(bool)


def _liquid_curve(steps: pd.DataFrame, fluid: Fluid) -> LiquidCurve:
    if steps.empty:
        return LiquidCurve(fluid.saturation(np.empty(0)))
    hottest = float(np.nanmax(steps.filter(regex="^(T_in$|T_bulk_out$|T_w_)")))
    return LiquidCurve.between(fluid, steps["T_in"].min(), hottest, steps["P_out"].max())


def _as_inputs(first: Propagation, names: list[str], rig: Rig, rows: Bools) -> tuple[Inputs, list[Source]]:
    """The reduction's results as inputs. Each source shifts them as it did there, so they stay correlated."""
    count = int(rows.sum())
    inputs: dict[Key, Floats] = {("reading", name): first.values[name][rows] for name in names}
    sizes = {("size", name) for name in rig.geometry.bounds()} - {("size", "conductivity")}
    inputs |= {("size", name): np.full(count, getattr(rig.geometry, name)) for _, name in sorted(sizes)}
    sources = []
    for index, source in enumerate(first.sources):
        shifts: dict[Key, Floats] = {key: shift[rows] for key, shift in source.shifts.items() if key in sizes}
        shifts |= {("reading", name): first.components[name][index, rows] for name in names}
        sources.append(Source(source.name, source.kind, shifts))
    return inputs, sources


def _liquid_flow(inputs: Inputs, rig: Rig, walls: list[str], liquid: LiquidCurve) -> dict[str, Floats]:
    given = {name: value for (kind, name), value in inputs.items() if kind == "reading"}
    geometry = rig.geometry.model_copy(update={name: size for (kind, name), size in inputs.items() if kind == "size"})
    d, duct = geometry.section().hydraulic_diameter.m_as("m"), references.Duct.of(geometry)
    heat = np.where(given["power"] > 0, given["power"] - given["heat_loss"], np.nan)
    results = {"heat_balance": (given["power"] - given["loss_measured"]) / heat}
    results |= _friction(given, rig, geometry, liquid)
    for wall in walls:
        bulk = liquid.at(given[f"T_fluid_{wall}"])
        Re, Pr = given["G"] * d / bulk.mu_f, bulk.mu_f * bulk.cp_f / bulk.k_f
        Nu = np.where(heat > 0, given[f"h_{wall}"] * d / bulk.k_f, np.nan)
        reference = references.nusselt(duct, Re, Pr, np.asarray(rig.wall_positions()[wall].z / d))
        results |= {f"Re_local_{wall}": Re, f"Nu_{wall}": Nu, f"Nu_ratio_{wall}": Nu / reference}
    return results


def _friction(given: Mapping[str, Floats], rig: Rig, geometry: Geometry, liquid: LiquidCurve) -> dict[str, Floats]:
    """f = (dP_channel - rho g rise - G^2 (1/rho_out - 1/rho_in)) 2 rho d / (G^2 L)."""
    G, T_in, T_out = given["G"], given["T_in"], given["T_bulk_out"]
    d, duct = geometry.section().hydraulic_diameter.m_as("m"), references.Duct.of(geometry)
    length, rise = between_taps(rig)
    diameters = np.asarray(length / d)
    bulk = liquid.at((T_in + T_out) / 2)
    head = G**2 / (2 * bulk.rho_f)
    weight = bulk.rho_f * STANDARD_GRAVITY * rise
    acceleration = G**2 * (1 / liquid.at(T_out).rho_f - 1 / liquid.at(T_in).rho_f)
    f, Re = (given["dP_channel"] - weight - acceleration) / (head * diameters), G * d / bulk.mu_f
    reference = references.friction(duct, Re, diameters)
    at_walls = [liquid.at(T).mu_f / bulk.mu_f for name, T in given.items() if name.startswith("T_w_")]
    thinning = np.fmin.reduce([np.ones_like(G), *at_walls])
    return {
        "Re_liquid": Re,
        "f": f,
        "f_ratio": f / reference,
        "f_ratio_least": references.least_friction(duct, Re, thinning) / reference,
    }
