"""`dryout predict`: CHF by every correlation for one planned condition and, at a heat load, the wall and the drop."""

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dryout.cli import scoring
from dryout.cli.console import print_table, warn
from dryout.cli.scoring import number
from dryout.encoding import printable
from dryout.errors import UnitError, UsageError

if TYPE_CHECKING:
    import pandas as pd

    from dryout.benchmark.expectation import Load
    from dryout.benchmark.planning import Plan
    from dryout.correlations import Correlation

_GEOMETRY = {
    "diameter": 'of a round tube, like "1 mm"',
    "channel_width": "of a rectangular channel",
    "channel_height": "of a rectangular channel",
    "heated_length": 'like "44.8 mm"',
}
_STATE = {
    "G": 'mass flux in a channel, like "300 kg/m2s"',
    "flow": 'or the mass or volume flow through all channels, like "0.85 g/s"',
    "P_out": 'outlet pressure, like "1.13 bar"',
    "P_in": "inlet pressure, if known",
    "T_in": 'inlet temperature, like "30 degC"',
    "dT_sub": 'or its distance below saturation at the outlet, like "10 K"',
    "dh_sub": 'or the same as an enthalpy, like "200 kJ/kg"',
}
_FORMAT = 1


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    section = parser.add_argument_group("the test section: a rig file, or its fluid and sizes")
    section.add_argument("--rig", type=Path, metavar="FILE", help="its constant sensors fill in the condition")
    section.add_argument("--fluid", help="a name like Water, R134a or FC-72, or the path of a saturation table")
    condition = parser.add_argument_group("the condition")
    for group, options in ((section, _GEOMETRY), (condition, _STATE)):
        for name, text in options.items():
            group.add_argument(_option(name), dest=name, metavar="VALUE", help=text)
    section.add_argument("--heated-sides", type=int, choices=(3, 4), help="of a rectangular channel; by default 3")
    section.add_argument("--channels", type=int, metavar="N", help="how many run in parallel; a tube is 1")
    scoring.add_correlation_arguments(parser)
    section.add_argument("--orientation", choices=("horizontal", "upward", "downward"), help="of the flow")
    load = parser.add_argument_group("a heat load, for the wall temperature and the pressure drop")
    heat = load.add_mutually_exclusive_group()
    heat.add_argument("--power", metavar="VALUE", help='as the table of CHF counts it, like "400 W"')
    heat.add_argument("--q-p", dest="q_p", metavar="VALUE", help='or the flux on the heated wall, like "20 W/cm2"')
    parser.add_argument(
        "--quantity",
        choices=("chf", "h", "dP"),
        default="chf",
        help="the table that --csv prints and that --only and --fit apply to; h and dP need a heat load",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print JSON, in SI")
    output.add_argument("--csv", action="store_true", help="print CSV, in SI")


def run(arguments: argparse.Namespace) -> int:
    from dryout.benchmark.planning import Plan
    from dryout.benchmark.states import about_the_fluids
    from dryout.correlations import catalogue
    from dryout.tables import to_csv

    correlations = scoring.chosen_correlations(arguments)
    given = {name: value for name in (*_GEOMETRY, *_STATE) if (value := getattr(arguments, name)) is not None}
    counts = {name: n for name in ("channels", "heated_sides") if (n := getattr(arguments, name)) is not None}
    try:
        plan = Plan.of(arguments.fluid, given, counts, arguments.rig, _option)
        load = _load(plan, arguments)
    except UnitError as error:
        raise UsageError(str(error)) from error

    def chosen(quantity: str) -> "list[Correlation]":
        return correlations if quantity == arguments.quantity else catalogue(quantity=quantity)

    tables = {"chf": plan.forecast(chosen("chf"))}
    if load:
        tables |= {"h": load.wall(chosen("h")), "dP": load.pressure_drop(chosen("dP"))}
    tables = {quantity: table.drop(columns="point") for quantity, table in tables.items()}
    if arguments.csv:
        sys.stdout.write(to_csv(tables[arguments.quantity]).decode())
    elif arguments.json:
        print(json.dumps(_as_json(tables, plan, load), indent=2))
    else:
        _print_chf(tables["chf"], plan.condition(), plan.power_is, chosen("chf"))
        if load:
            _print_load(tables["h"], tables["dP"], load, [*chosen("h"), *chosen("dP")])
        else:
            print("Give --power or --q-p for the wall temperature and the pressure drop.")
    for caution in load.cautions(tables["chf"]) if load else ():
        warn(caution)
    for finding in about_the_fluids(plan.points, plan.conditions.p):
        warn(finding.message)
    return 0


def _load(plan: "Plan", arguments: argparse.Namespace) -> "Load | None":
    from dryout.benchmark.expectation import Load
    from dryout.units import parse_quantity

    if arguments.power is None and arguments.q_p is None:
        if arguments.quantity != "chf":
            raise UsageError(f"--quantity {arguments.quantity} needs a heat load: give --power or --q-p.")
        return None
    name, unit, per_flux = (
        ("q_p", "W/m^2", 1) if arguments.power is None else ("power", "W", plan.power_per_flux.item())
    )
    try:
        return Load.of(plan, parse_quantity(getattr(arguments, name), unit) / per_flux, arguments.orientation, _option)
    except UnitError as error:
        raise UnitError(f"{_option(name)}: {error}") from error


def _as_json(tables: "dict[str, pd.DataFrame]", plan: "Plan", load: "Load | None") -> dict[str, Any]:
    keys = {"chf": "predictions", "h": "wall", "dP": "pressure_drop"}
    rows = {
        keys[name]: table.astype(object).where(table.notna(), None).to_dict("records") for name, table in tables.items()
    }
    heated = {"q_p": float(load.channel.q[0]), "x_out": float(load.channel.x[0])} if load else {}
    return {"format": _FORMAT, "condition": plan.condition() | heated, **rows}


def _standing(row: dict[Any, Any], correlations: "list[Correlation]") -> tuple[str, str]:
    """Whether it is in range, and why not."""
    unknown = any(c.name == row["correlation"] and c.range is None for c in correlations)
    return "yes" if row["in_range"] else "unknown" if unknown else "no", row["reason"]


def _print_load(wall: "pd.DataFrame", drop: "pd.DataFrame", load: "Load", correlations: "list[Correlation]") -> None:
    from dryout.units import ICE_POINT

    s = load.channel
    print(f"\nAt {s.q[0] / 1e4:.4g} W/cm2 on the heated walls, the outlet quality is {s.x[0]:.3f}.\n")
    rows: list[tuple[str, ...]] = [
        (
            row["correlation"],
            number(row["h_pred"] / 1e3, ".2f"),
            number(row["T_w"] - ICE_POINT),
            *_standing(row, correlations),
        )
        for row in wall.to_dict("records")
    ]
    print_table(("correlation", "h [kW/m2K]", "wall [degC]", "in range", "why not"), rows, "<>><<")
    print("\nThe wall is the wetted one at the outlet; in a heat sink's rig file, the floor between the fins.\n")
    parts = ("pred", "liquid", "friction", "acceleration", "gravity")
    rows = [
        (row["correlation"], *(number(row[f"dP_{part}"] / 1e3, ".2f") for part in parts), *_standing(row, correlations))
        for row in drop.to_dict("records")
    ]
    print_table(("correlation", "dP [kPa]", *parts[1:], "in range", "why not"), rows, "<>>>>><<")
    print("\nThe drop is over the heated length alone, without plenums, fittings or unheated pipe.")


def _print_chf(table: "pd.DataFrame", state: dict[str, Any], power_is: str, correlations: "list[Correlation]") -> None:
    from dryout.units import ICE_POINT

    fluid = printable(state["fluid"])
    print(
        f"{fluid} at {state['P_out'] / 1e5:.4g} bar (saturation {state['T_sat'] - ICE_POINT:.1f} degC), "
        f"G {state['G']:.5g} kg/m2s, inlet subcooling {state['dh_sub'] / 1e3:.4g} kJ/kg,\n"
        f"heated diameter {state['diameter'] * 1e3:.4g} mm, heated length {state['heated_length'] * 1e3:.5g} mm.\n"
    )
    rows = [
        (
            row["correlation"],
            number(row["q_pred"] / 1e4, ".2f"),
            number(row["x_pred"], ".3f"),
            number(row["power"], ".1f"),
            *_standing(row, correlations),
        )
        for row in table.to_dict("records")
    ]
    print_table(("correlation", "CHF [W/cm2]", "x_out", "power [W]", "in range", "why not"), rows, "<>>><<")
    print(f"\nCHF is on the heated channel walls. Power is {power_is}.")
    if not table["in_range"].any():
        warn("no correlation is known to be in range here, so any value may be an extrapolation.")
