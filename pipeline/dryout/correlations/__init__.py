"""Correlations of CHF, heat transfer, friction and dryout quality, vectorised and each declared as data."""

from dryout.correlations.builtin import assemble, by_name, catalogue, select
from dryout.correlations.conditions import RECTANGULAR, ROUND, Conditions, net_vapour_quality
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.local import LocalConditions
from dryout.correlations.prediction import Prediction, predict, value_of
from dryout.correlations.ranges import METHODS, Limit, Method, Range

__all__ = [
    "METHODS",
    "RECTANGULAR",
    "ROUND",
    "Conditions",
    "Constants",
    "Correlation",
    "Limit",
    "LocalConditions",
    "Method",
    "Prediction",
    "Range",
    "assemble",
    "by_name",
    "catalogue",
    "net_vapour_quality",
    "predict",
    "select",
    "value_of",
]
