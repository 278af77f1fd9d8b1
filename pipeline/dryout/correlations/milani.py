"""What Milani and Tibiriçá's three refits share: one paper and one set of 687 points."""

from dryout.correlations.conditions import RECTANGULAR, ROUND
from dryout.correlations.ranges import Limit, Range

MILANI_CITATION = (
    "Milani and Tibiriçá, Optimization of critical heat flux prediction methods for micro-scale flow boiling"
)
MILANI_RANGE = Range(
    (
        Limit("diameter", 0.2e-3, 3.15e-3),
        Limit("heated_length", 0.01, 1.2),
        Limit("G", 10, 6130),
        Limit("x_out", 0, 1),
    ),
    fluids=("R134a", "R245fa", "R113", "R123", "R1234ze(E)", "R236FA", "Water", "Helium"),
    shapes=(ROUND, RECTANGULAR),
)
