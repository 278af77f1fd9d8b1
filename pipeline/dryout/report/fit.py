"""The page of a fit: its constants, parity before and after, and what error is left."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dryout.benchmark.fitting import Fit
from dryout.correlations.quantities import CHF, PRESSURE_DROP
from dryout.report.benchmark_figures import ratio_axes, spans_decades
from dryout.report.figures import FULL_WIDTH, Gallery, add_legend, plain_ticks
from dryout.report.html import page
from dryout.report.numbers import Display
from dryout.report.parity import CROWD, Group, Parity, marker_look
from dryout.report.point_ranges import SourceRanges, thin_ticks
from dryout.report.style import BLUE, ORANGE, styled
from dryout.rig.settings import DisplayUnits

_COLOURS = {"published": ORANGE, "fitted": BLUE}
_VARIES = 0.05


def fit_files(fit: Fit, band: float) -> dict[str, bytes]:
    """The page and figures/fit_*."""
    gallery, ranges = Gallery(fit.screened.synthetic), SourceRanges.of(fit.screened, Display(DisplayUnits()))
    with styled():
        gallery.add({name: draw() for name, draw in fit_figures(fit, band).items()})
    html = page("fit.html", fit=fit, band=band, svg=gallery.svg, ranges=ranges)
    return {"fit.html": html, **gallery.files}


def fit_figures(fit: Fit, band: float) -> dict[str, Callable[[], Figure | None]]:
    """How to draw each figure of a fit, by its name."""
    display = Display(DisplayUnits())
    figures: dict[str, Callable[[], Figure | None]] = {"fit_ranges": SourceRanges.of(fit.screened, display).figure}
    if len(fit.judged):
        figures |= {f"fit_{name}": partial(_parity, fit, name, band, display) for name in _COLOURS}
        figures["fit_residuals"] = partial(residuals, fit, band, display)
    return figures


def _parity(fit: Fit, constants: str, band: float, display: Display) -> Figure:
    """The held-out points with the published or the fitted constants, on axes that hold both."""
    values = {name: fit.judged[name].to_numpy(np.float64) for name in ("measured", *_COLOURS)}
    plot = Parity(fit.quantity, values["measured"], band, fit.screened.synthetic, display)
    span, every = plot.span(values["published"], values["fitted"]), np.ones(len(fit.judged), dtype=bool)
    titles = {"published": fit.form.label, "fitted": f"{fit.form.label}, refitted"}
    held_out = Group("held out", every, _COLOURS[constants], constants == "fitted")
    return plot.figure(titles[constants], values[constants], [held_out], span)


def residuals(fit: Fit, band: float, display: Display) -> Figure:
    """Predicted over measured against the measured value and each condition that varies."""
    rows, quantity = fit.judged, fit.quantity
    quality = "Outlet quality" if quantity in (CHF, PRESSURE_DROP) else "Quality"
    kind = "Simulated" if fit.screened.synthetic else "Measured"
    titles = {"G": "Mass flux", "x": quality, "P": "Pressure", "diameter": "Diameter"}
    against = {display.label(f"{kind} {quantity.short}", quantity.measured): (quantity.measured, rows["measured"])}
    against |= {display.label(title, name): (name, rows[name]) for name, title in titles.items() if _varies(rows[name])}
    width = min(FULL_WIDTH, 1.6 + 2.6 * len(against))
    margins = {"left": 0.8 / width, "right": 1 - 0.2 / width, "bottom": 0.18, "top": 0.91, "wspace": 0.1}
    figure = Figure(figsize=(width, 2.9))
    panels = figure.subplots(1, len(against), sharey=True, squeeze=False, gridspec_kw=margins)[0]
    for axes, (label, (column, values)) in zip(panels, against.items(), strict=True):
        x = display.values(column, values)
        for name, colour in _COLOURS.items():
            axes.plot(x, rows[name] / rows["measured"], **marker_look(colour, len(rows), filled=name == "fitted"))
        ratio_axes(axes, band)
        axes.set_xlabel(label, size=8 if len(against) > 4 else 9)
        if column != "x" and spans_decades(x, 50):
            axes.set_xscale("log")
            plain_ticks(axes.xaxis)
            thin_ticks(axes)
        else:
            axes.locator_params("x", nbins=4)
    panels[0].set_ylabel(f"Predicted / {kind.lower()}")
    plain_ticks(panels[0].yaxis)
    looks = {
        name: marker_look(colour, 1, filled=name == "fitted" or len(rows) > CROWD) for name, colour in _COLOURS.items()
    }
    add_legend(figure, [(f"{name} constants", Line2D([], [], **look)) for name, look in looks.items()])
    return figure


def _varies(values: pd.Series) -> bool:
    return bool(values.max() - values.min() > _VARIES * values.abs().max())
