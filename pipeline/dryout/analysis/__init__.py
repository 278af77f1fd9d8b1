"""One run from samples to result: the chain that joins the stages."""

from dryout.analysis.chain import analyse, measure_loss
from dryout.analysis.points import as_point, point_description
from dryout.analysis.result import RunResult

__all__ = ["RunResult", "analyse", "as_point", "measure_loss", "point_description"]
