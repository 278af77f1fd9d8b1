"""Flow-boiling CHF correlations, vectorised over points and fluids, each declared as data."""

from dryout.correlations.builtin import assemble, by_name, catalogue, select
from dryout.correlations.conditions import RECTANGULAR, ROUND, Conditions, net_vapour_quality
from dryout.correlations.correlation import Constants, Correlation, Prediction, heat_flux, predict
from dryout.correlations.ranges import METHODS, Limit, Method, Range

__all__ = [
    "METHODS",
    "RECTANGULAR",
    "ROUND",
    "Conditions",
    "Constants",
    "Correlation",
    "Limit",
    "Method",
    "Prediction",
    "Range",
    "assemble",
    "by_name",
    "catalogue",
    "heat_flux",
    "net_vapour_quality",
    "predict",
    "select",
]
