"""CHF points set against the correlations: reading, flagging, predicting, scoring and refitting."""

from dryout.benchmark.evaluation import Benchmark, benchmark_tables, evaluate
from dryout.benchmark.points import Points, join_points, points_from_frame
from dryout.benchmark.reading import read_points

__all__ = [
    "Benchmark",
    "Points",
    "benchmark_tables",
    "evaluate",
    "join_points",
    "points_from_frame",
    "read_points",
]
