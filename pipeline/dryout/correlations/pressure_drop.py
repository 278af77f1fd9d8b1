"""The pressure drop along a uniformly heated channel, from a local form for friction.

The pressure is known at the outlet. Upstream it sets the properties and the quality, which in turn set the
pressure, so the profile is found by iteration. Boiling starts where the equilibrium quality passes zero.
"""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.correlations.local import ChannelConditions, LocalConditions
from dryout.correlations.single_phase import gradient
from dryout.correlations.solved_channels import PARTS, SolvedChannels
from dryout.fluids import Fluid
from dryout.fluids.mixed import each_fluid
from dryout.units import STANDARD_GRAVITY

Friction = Callable[[LocalConditions], Floats]

# The friction factor steps at Re = 2000, and a cell that holds the step is wrong by up to half of it. So the
# profile is found on few cells, and then polished on many.
_COARSE, _SPLIT, _POLISHING_PASSES = 32, 4, 2
_TOLERANCE = 1e-3
# A node that crosses a step in the friction factor can flip for ever. That moves the drop by less than this.
_FLIP = 0.02
_MOST_PASSES = 40
_RELAXATION = 0.85
_BATCH = 256  # channels, which bounds the memory
_PROPERTIES = ("rho_f", "rho_g", "h_f", "h_fg", "mu_f", "mu_g", "sigma")
# Of the saturation line in ln p. It interpolates to about 1e-5, and steps over the gap in water's property fits
# at 5.74 bar, which would cost an import of CoolProp.
_SPACING = 1 / 128
_MOST_PRESSURE_RATIO = 30
_HIGHEST_REDUCED_PRESSURE = 0.969


class PressureDrop(NamedTuple):
    """Its parts in Pa, each positive where the pressure falls along the flow. NaN where there is no solution."""

    liquid: Floats
    """Friction over the length that does not boil."""
    friction: Floats
    """Friction over the rest."""
    acceleration: Floats
    gravity: Floats
    """Zero if the orientation is not stated."""
    liquid_length: Floats
    choked: Bools

    @property
    def total(self) -> Floats:
        return self.liquid + self.friction + self.acceleration + self.gravity


class _SaturationLine:
    """A fluid's saturation states over all that these channels can reach, for fast look-up."""

    def __init__(self, fluid: Fluid, s: ChannelConditions) -> None:
        # Half of Clausius and Clapeyron's pressure for the coldest liquid, to be sure of lying below it.
        T_in = np.maximum(s.T_sat - np.fmax(s.dh_sub / s.cp_f, 0), s.T_sat / 2)
        coldest = s.p * np.exp(s.h_fg * s.rho_g * s.T_sat / s.p * (1 / s.T_sat - 1 / T_in)) / 2
        highest = max(np.fmin(_MOST_PRESSURE_RATIO * s.p, _HIGHEST_REDUCED_PRESSURE * s.p_crit).max(), s.p.max())
        # On a fixed grid, so that a point's result does not depend on the other points.
        first, last = np.floor(np.log([coldest.min(), highest]) / _SPACING)
        grid = _SPACING * np.arange(first, last + 1)
        states = fluid.saturation(np.exp(grid))
        known = np.isfinite(states.h_fg)
        self._grid, self._values = grid[known], {name: getattr(states, name)[known] for name in _PROPERTIES}

    def at(self, p: Floats) -> dict[str, Any]:
        place = (np.log(p) - self._grid[0]) / _SPACING
        # The grid may stop one spacing short of the end of a saturation table.
        place = np.where((place >= -1) & (place <= len(self._grid)), place, np.nan)
        below = np.nan_to_num(place).astype(np.int64).clip(0, len(self._grid) - 2)
        share = place - below
        return {name: values[below] + share * np.diff(values)[below] for name, values in self._values.items()}

    def to_bytes(self) -> bytes:
        return np.stack([self._grid, *self._values.values()]).tobytes()

    def liquid(self, name: str, enthalpy: Floats) -> Floats:
        """Subcooled liquid is taken as saturated liquid of the same enthalpy."""
        return np.asarray(np.interp(enthalpy, self._values["h_f"], self._values[name]))


def pressure_drop(
    channels: ChannelConditions,
    friction: Friction,
    *,
    slips: bool,
    solved: SolvedChannels | None = None,
    name: str = "",
) -> PressureDrop:
    """The void fraction is Zivi's (1964) if the vapour `slips`, and else homogeneous.

    What is among the `solved` channels under this `name` of the friction is not worked out again.
    """
    parts, choked = np.full((PARTS, len(channels)), np.nan), np.zeros(len(channels), dtype=bool)
    with np.errstate(all="ignore"):
        for fluid, rows in each_fluid(channels.fluids):
            if (rows := rows & (channels.x <= 1)).any():
                s = channels[rows]
                line = _SaturationLine(fluid, s)
                solve = partial(_solved_in_batches, line=line, friction=friction, slips=slips)
                model = f"{name} {slips}".encode() + line.to_bytes()
                parts[:, rows] = solved.parts(model, s, solve) if solved else solve(s)
                choked[rows] = _is_choked(s, line, slips)
    parts[:, choked] = np.nan
    return PressureDrop(parts[0], parts[1], parts[2], parts[3], parts[4], choked)


def _solved_in_batches(s: ChannelConditions, line: _SaturationLine, friction: Friction, slips: bool) -> Floats:
    batches = np.array_split(np.arange(len(s)), -(-len(s) // _BATCH))
    return np.hstack([_solved(s[batch], line, friction, slips) for batch in batches])


def _solved(s: ChannelConditions, line: _SaturationLine, friction: Friction, slips: bool) -> Floats:
    above_outlet, change = np.zeros((len(s), _COARSE + 1)), np.full(len(s), np.inf)
    for _ in range(_MOST_PASSES):
        if not (rows := change > _TOLERANCE).any():
            break
        profile, parts = _one_pass(s[rows], line, above_outlet[rows], friction, slips)
        step = profile - above_outlet[rows]
        change[rows] = abs(step).max(axis=1) / abs(parts[:4]).sum(axis=0)
        above_outlet[rows] += _RELAXATION * step
    slopes = np.diff(above_outlet).repeat(_SPLIT, axis=1) / _SPLIT
    above_outlet = above_outlet[:, :1] + np.cumulative_sum(slopes, axis=1, include_initial=True)
    for _ in range(_POLISHING_PASSES):
        above_outlet, parts = _one_pass(s, line, above_outlet, friction, slips)
    return np.where(change < _FLIP, parts, np.nan)


def _nodes(s: ChannelConditions, line: _SaturationLine, above_outlet: Floats) -> tuple[LocalConditions, Floats, Floats]:
    """The states (channel, node) with the quality held at 0 or more, the equilibrium quality, and the enthalpy."""
    p = s.p[:, None] + above_outlet
    properties: dict[str, Any] = line.at(p)
    along = np.linspace(0, 1, p.shape[1])
    enthalpy = (s.h_f - s.dh_sub)[:, None] + (4 * s.q * s.phi * s.L / (s.G * s.d))[:, None] * along
    x = (enthalpy - properties["h_f"]) / properties["h_fg"]
    constant = LocalConditions(**{field.name: getattr(s, field.name)[:, None] for field in fields(LocalConditions)})
    return replace(constant, p=p, x=x.clip(0, 1), **properties), x, enthalpy


def _mixture(x: Floats, rho_f: Floats, rho_g: Floats, slips: bool) -> tuple[Floats, Floats]:
    """The density in the channel, and the momentum flux over G^2. This form of them is finite at x = 0 and 1."""
    slip = (rho_f / rho_g) ** (1 / 3) if slips else 1.0
    vapour, liquid = x / rho_g, slip * (1 - x) / rho_f
    return (vapour * rho_g + liquid * rho_f) / (vapour + liquid), (vapour + liquid) * (x + (1 - x) / slip)


def _one_pass(
    s: ChannelConditions, line: _SaturationLine, above_outlet: Floats, friction: Friction, slips: bool
) -> tuple[Floats, Floats]:
    """The profile that the properties at this profile give, and the parts of `PressureDrop`."""
    nodes, x, enthalpy = _nodes(s, line, above_outlet)
    rho_liquid = np.where(x > 0, nodes.rho_f, line.liquid("rho_f", enthalpy))
    mu_liquid = np.where(x > 0, nodes.mu_f, line.liquid("mu_f", enthalpy))
    of_liquid = gradient(nodes, nodes.G, rho_liquid, mu_liquid)
    density, momentum = _mixture(nodes.x, rho_liquid, nodes.rho_g, slips)
    cell = nodes.L / (x.shape[1] - 1)

    def mean(values: Floats) -> Floats:
        return (values[:, 1:] + values[:, :-1]) / 2

    liquid_share = mean(np.maximum(-x, 0)) / np.maximum(mean(abs(x)), np.finfo(float).tiny)
    by_friction = cell * mean(np.where(x > 0, friction(nodes), of_liquid))
    by_liquid = np.where(liquid_share < 1, cell * liquid_share * mean(of_liquid), by_friction)
    by_gravity = cell * mean(density) * STANDARD_GRAVITY * np.nan_to_num(nodes.rise)
    by_acceleration = nodes.G**2 * np.diff(momentum)
    profile = np.zeros_like(above_outlet)
    profile[:, :-1] = (by_friction + by_gravity + by_acceleration)[:, ::-1].cumsum(axis=1)[:, ::-1]
    parts = by_liquid, by_friction - by_liquid, by_acceleration, by_gravity, cell * liquid_share
    return profile, np.sum(parts, axis=2)


def _is_choked(s: ChannelConditions, line: _SaturationLine, slips: bool) -> Bools:
    """Whether, at the outlet, a fall in pressure adds more momentum than it can pay for."""
    enthalpy, step = s.h_f + s.x * s.h_fg, 1e-3 * s.p

    def momentum(p: Floats) -> Floats:
        state = line.at(p)
        x = ((enthalpy - state["h_f"]) / state["h_fg"]).clip(0, 1)
        return s.G**2 * _mixture(x, state["rho_f"], state["rho_g"], slips)[1]

    return np.asarray(momentum(s.p) - momentum(s.p + step) >= step)
