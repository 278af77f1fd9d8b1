"""The uncertainty of a mean that comes of the scatter of its readings."""

import numpy as np

from dryout.ingest import Trace
from dryout.steps.series import effective_count, trend

# No instrument's noise stays independent however fast it is logged, so faster logging cannot shrink U for ever.
_MOST_INDEPENDENT = 100


def scatter_of_mean(window: Trace, *, on_ramp: bool = False) -> float:
    """The 95 % bound on a window's mean from its own scatter (GUM 4.2), with an effective sample count."""
    if len(window) < 2 or window.held:
        return 0.0
    # On a ramp, the steady climb through a bin is not scatter.
    value = trend(window.time, window.value).residual if on_ramp else window.value
    between, within = float(np.var(value, ddof=1)), float(np.mean(window.spread**2))
    count = effective_count(value)
    variance = max(between / count, (between + within) / _MOST_INDEPENDENT)
    return student_95(max(count - 1, 1)) * float(np.sqrt(variance))


def student_95(degrees: float) -> float:
    """Student's t for 95 %, within 1 % of GUM table G.2. It spares every command the import of SciPy."""
    return 1.96 + 2.37 / degrees + 2.82 / degrees**2 + 2.56 / degrees**3 + 3.0 / degrees**5
