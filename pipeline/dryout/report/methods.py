"""A draft paragraph of methods and a table of uncertainties for a paper, filled with a campaign's own figures."""

from collections.abc import Iterator
from dataclasses import dataclass

from dryout import __version__
from dryout.analysis.flags import DECIDED
from dryout.chf.flags import RAMP
from dryout.flags import has_flag
from dryout.fluids import fluid_findings, get_fluid
from dryout.fluids.lookup import saturation_table_path, source_in_words
from dryout.report.numbers import span
from dryout.report.study import Study
from dryout.rig import Rig
from dryout.rig.geometry import HeatSink, Tube

_SENSORS = {
    "power": "Heater power",
    "voltage": "Heater voltage",
    "current": "Heater current",
    "resistance": "Heater resistance",
    "flow": "Flow rate",
    "T_in": "Inlet temperature",
    "T_out": "Outlet temperature",
    "P_in": "Inlet pressure",
    "P_out": "Outlet pressure",
    "dP": "Pressure drop",
    "preheater_power": "Preheater power",
    "preheater_voltage": "Preheater voltage",
    "preheater_current": "Preheater current",
    "preheater_resistance": "Preheater resistance",
    "preheater_T_in": "Temperature before the preheater",
}
# Each with its title, and whether its uncertainty is given as a share of its value.
_RESULTS = {
    "q_p": ("Heat flux on the channel wall", True),
    "G": ("Mass flux", True),
    "P_out": ("Outlet pressure", True),
    "dP": ("Pressure drop", True),
    "x_out": ("Outlet quality", False),
    "T_w": ("Wall temperature", False),
    "h": ("Heat transfer coefficient", True),
}
_APPROACHES = {
    "power": "raising the heater power",
    "flow": "lowering the flow at constant power",
    "inlet": "warming the inlet at constant power",
    "pressure": "changing the pressure at constant power",
}
_HEAT_LOSS = {
    "none": "No correction was made for heat loss.",
    "fraction": "A fixed share of the power was taken off as heat loss.",
    "line": "A heat loss linear in the wall's temperature above ambient was taken off the power.",
    "fit": "The heat loss was measured by the energy balance of the single-phase steps, fitted as a line in the wall's "
    "temperature above ambient, and taken off the power.",
    "dry": "The heat loss was measured by heating the empty section, fitted as a line in the wall's temperature above "
    "ambient, and taken off the power.",
}


@dataclass(frozen=True)
class Uncertainty:
    quantity: str
    basis: str
    size: str


def uncertainties(study: Study, rig: Rig) -> list[Uncertainty]:
    """The instruments as the rig file states them, then the results: at the CHF points, or else at all steady steps."""
    sensors = {_SENSORS[name]: [sensor] for name, sensor in rig.all_sensors().items() if name in _SENSORS}
    sensors |= {"Wall thermocouples": list(rig.wall.values())} if rig.wall else {}
    stated = [
        Uncertainty(title, "instrument", " or ".join(dict.fromkeys(s.accuracy or "not stated" for s in group)))
        for title, group in sensors.items()
    ]
    sizes = rig.geometry.tolerance.items()
    stated += [Uncertainty(name.replace("_", " ").capitalize(), "tolerance", size) for name, size in sizes]
    return [*stated, *_of_results(study)]


def _of_results(study: Study) -> Iterator[Uncertainty]:
    if (steps := study.steps).empty:
        return
    points = steps[steps["step"] == steps["chf_step"]]
    rows, basis = (points, "at the CHF points") if len(points) else (steps[steps["stable"]], "at the steady steps")
    for column, (title, is_relative) in _RESULTS.items():
        sizes, unit = rows[f"U_{column}"], "K" if column == "T_w" else ""
        if is_relative:
            sizes, unit = 100 * sizes / rows[column].abs(), "%"
        if text := span(sizes[sizes > 0], unit, digits=2):
            yield Uncertainty(title, f"propagated, {basis}", text)


def methods_paragraph(study: Study, rig: Rig) -> str:
    """Empty for a campaign with no steady step."""
    if study.steps.empty or not study.steps["stable"].any():
        return ""
    return " ".join([*_apparatus(study, rig), *_reduction(study, rig), *_chf(study, rig), *_uncertainty(rig)])


def _apparatus(study: Study, rig: Rig) -> Iterator[str]:
    steps, geometry = study.steps[study.steps["stable"]], rig.geometry
    if study.synthetic:
        yield "These data are synthetic, not measured."
    if isinstance(geometry, HeatSink):
        width, height = (study.span(name) for name in ("channel_width", "channel_height"))
        section = f"a heat sink of {geometry.channels} parallel channels, {width} wide and {height} deep"
    else:
        shape = "tube of inner" if isinstance(geometry, Tube) else "channel of heated"
        section = f"a {shape} diameter {study.span('diameter')}"
    fluids = " and ".join(steps["fluid"].unique())
    yield f"The test section was {section}, heated over {study.span('heated_length')}."
    flux, pressure, inlet = (study.span(name) for name in ("G", "P_out", "T_in"))
    yield (
        f"{_count(steps['test'].nunique(), 'test')} with {fluids} covered a mass flux of {flux}, "
        f"an outlet pressure of {pressure} and an inlet temperature of {inlet}."
    )
    if qualities := span(steps["x_in"][steps["x_in"] > 0], "", 2):
        yield f"Where the inlet boiled, its quality was {qualities}."


def _reduction(study: Study, rig: Rig) -> Iterator[str]:
    steps = study.steps[study.steps["stable"]]
    on_ramp = has_flag(steps["flags"], RAMP)
    windows = (steps["t_end"] - steps["t_start"])[~on_ramp]
    if (windows > 0).any():
        yield f"Each of {len(windows)} steady steps was averaged over its settled end, of {span(windows, 's', 2)}."
    if on_ramp.any():
        ramps = _count(steps["test"][on_ramp].nunique(), "test")
        yield f"In {ramps}, the power was ramped and averaged in bins of time."
    by_rake = rig.heat_flux.source == "rake"
    if not by_rake:
        yield _HEAT_LOSS[rig.heat_loss.method]
    if rakes := rig.rakes():
        members = _count(sum(len(rake.thermocouples) for rake in rakes.values()), "thermocouple")
        found = "The heat flux and wall temperatures" if by_rake else "Wall temperatures"
        yield f"{found} come from least-squares lines through {members} in {_count(len(rakes), 'rake')}."
    singles = len(rig.wall_positions()) - len(rakes)
    if singles and rig.geometry.conductivity:
        walls, thermocouples = "Other wall" if rakes else "Wall", _count(singles, "thermocouple")
        yield f"{walls} temperatures come from {thermocouples}, corrected for one-dimensional conduction."
    if rig.offsets.correct:
        yield "The thermometers were corrected for the offsets that they showed with the heater off."
    if rig.preheater:
        yield "The enthalpy of a two-phase inlet comes from the energy balance of a preheater."
    yield f"The quality follows from an energy balance, with properties from {source_in_words(rig.fluid)}."
    if not saturation_table_path(rig.fluid):
        yield from (finding.message for finding in fluid_findings(get_fluid(rig.fluid), steps["P_out"]))


def _chf(study: Study, rig: Rig) -> Iterator[str]:
    if (points := study.points).empty:
        return
    approaches = " or ".join(_APPROACHES[name] for name in points["approach"].unique() if name)
    yield (
        f"CHF was reached in {_count(len(points), 'test')}{f', by {approaches}' * bool(approaches)}. "
        "It is the heat flux of the last wet step: the one before a wall ran away from its own boiling curve, "
        f"or went further from it with each step, by more than {rig.chf.rise:g} K."
    )
    stepped = points[(points["approach"] == "power") & ~has_flag(points["flags"], RAMP)]
    if sizes := span(100 * (stepped["q_eff_next"] / stepped["q_eff"] - 1), "%", 2):
        yield f"The next step was {sizes} higher, which bounds CHF from above."
    if decided := has_flag(points["flags"], DECIDED).sum():
        yield f"The operator's own decisions bear on {_count(decided, 'point')}."


def _uncertainty(rig: Rig) -> Iterator[str]:
    yield (
        "Uncertainties are expanded to 95 %. They combine the instruments' accuracies, the scatter of the readings "
        "and any tolerances of the sizes, by the law of propagation of JCGM 100:2008."
    )
    if unstated := [name for name, sensor in rig.all_sensors().items() if sensor.accuracy is None]:
        yield f"They leave out the accuracy of {', '.join(unstated)}, which is not stated."
    yield f"The data were reduced with dryout {__version__}."


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
