"""One run from samples to result: the chain that joins the stages."""

from dryout.analysis.chain import analyse, measure_loss
from dryout.analysis.result import RunResult
from dryout.analysis.tables import as_point, point_description

__all__ = ["RunResult", "analyse", "as_point", "measure_loss", "point_description"]
