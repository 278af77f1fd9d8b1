"""`dryout predict`: CHF by every correlation for one planned condition."""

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
    parser.set_defaults(quantity="chf")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print JSON, in SI")
    output.add_argument("--csv", action="store_true", help="print CSV, in SI")


def run(arguments: argparse.Namespace) -> int:
    from dryout.benchmark.planning import Plan
    from dryout.benchmark.states import about_the_fluids
    from dryout.tables import to_csv

    correlations = scoring.chosen_correlations(arguments)
    given = {name: value for name in (*_GEOMETRY, *_STATE) if (value := getattr(arguments, name)) is not None}
    counts = {name: n for name in ("channels", "heated_sides") if (n := getattr(arguments, name)) is not None}
    try:
        plan = Plan.of(arguments.fluid, given, counts, arguments.rig, _option)
    except UnitError as error:
        raise UsageError(str(error)) from error
    table = plan.forecast(correlations).drop(columns="point")
    if arguments.csv:
        sys.stdout.write(to_csv(table).decode())
    elif arguments.json:
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        print(json.dumps({"format": _FORMAT, "condition": plan.condition(), "predictions": rows}, indent=2))
    else:
        _print(table, plan.condition(), plan.power_is)
    for finding in about_the_fluids(plan.points, plan.conditions.p):
        warn(finding.message)
    return 0


def _print(table: "pd.DataFrame", state: dict[str, Any], power_is: str) -> None:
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
            "yes" if row["in_range"] else "no",
            row["reason"],
        )
        for row in table.to_dict("records")
    ]
    print_table(("correlation", "CHF [W/cm2]", "x_out", "power [W]", "in range", "why not"), rows, "<>>><<")
    print(f"\nCHF is on the heated channel walls. Power is {power_is}.")
    if not table["in_range"].any():
        warn("no correlation is in range here, so every value is an extrapolation.")
