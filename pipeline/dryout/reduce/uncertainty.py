"""The law of propagation of uncertainty, JCGM 100:2008 (GUM) section 5.

Sensitivity coefficients are taken numerically through the measurement model itself (GUM 5.1.4), fluid
properties included. Each source is independent of the others and shifts all the inputs that it touches at
once, so results that share an input stay correlated.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from dryout.arrays import Floats
from dryout.reduce.state import Inputs

# Small enough to be first order, and large enough to stand clear of rounding.
_PROBE = 0.01


@dataclass(frozen=True)
class Source:
    """An independent error, as the shift that its 95 % bound makes in each input."""

    name: str
    kind: Literal["accuracy", "scatter", "tolerance", "heat loss"]
    shifts: Inputs


@dataclass(frozen=True)
class Propagation:
    values: Mapping[str, Floats]
    sources: Sequence[Source]
    components: Mapping[str, Floats]
    """For each result, the signed effect (source, step) of each source's 95 % bound."""

    def expanded(self, name: str) -> Floats:
        """The 95 % expanded uncertainty: the root sum of squares of the components."""
        total = np.sqrt(np.nansum(self.components[name] ** 2, axis=0))
        return np.where(np.isnan(self.values[name]), np.nan, total)

    def budget(self, names: Sequence[str], index: int) -> pd.DataFrame:
        """For each result in `names` at one step, the sources that affect it, largest first."""
        rows = []
        for name in names:
            sizes, total = np.abs(self.components[name][:, index]), self.expanded(name)[index]
            for at in np.argsort(-sizes, kind="stable"):
                if sizes[at] > 1e-4 * total:
                    source = self.sources[at]
                    rows.append((name, source.name, source.kind, sizes[at], (sizes[at] / total) ** 2))
        budget = pd.DataFrame(rows, columns=["quantity", "source", "kind", "component", "share"])
        return budget.astype({"quantity": "str", "source": "str", "kind": "str", "component": float, "share": float})


def propagate(
    model: Callable[[Inputs], Mapping[str, Floats]], inputs: Inputs, sources: Sequence[Source]
) -> Propagation:
    """Evaluate `model` once, on the inputs as given and nudged up and down by each source."""
    cases = {key: np.tile(value, (1 + 2 * len(sources), 1)) for key, value in inputs.items()}
    for index, source in enumerate(sources):
        for key, shift in source.shifts.items():
            nudge = _PROBE * np.where(np.isfinite(shift), shift, 0.0)
            cases[key][1 + 2 * index] += nudge
            cases[key][2 + 2 * index] -= nudge
    results = model(cases)
    values = {name: np.array(result[0]) for name, result in results.items()}
    components = {name: (result[1::2] - result[2::2]) / (2 * _PROBE) for name, result in results.items()}
    return Propagation(values, sources, components)
