"""From the raw logs of a flow-boiling rig to an audited, benchmarked critical heat flux.

The public names are those of `dryout.api`. They load on first use, so that importing the package is instant.
"""

from importlib import import_module

__version__ = "0.1.0"

_PUBLIC = (
    "Benchmark",
    "Conditions",
    "Constants",
    "Correlation",
    "DryoutError",
    "Fit",
    "Lab",
    "Limit",
    "Points",
    "Range",
    "ReducedRun",
    "catalogue",
    "fit_correlation",
    "load_lab",
    "plot",
    "predict_at",
    "predict_chf",
    "quantity",
    "read_points",
    "reduce_run",
    "score_correlations",
    "sizing",
)
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> object:
    if name == "sizing":
        return import_module("dryout.sizing")
    if name not in _PUBLIC:
        raise AttributeError(f"module 'dryout' has no attribute '{name}'")
    return getattr(import_module("dryout.api"), name)


def __dir__() -> list[str]:
    return [*_PUBLIC, "__version__"]
