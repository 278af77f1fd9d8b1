"""Measured points set against the correlations: reading, flagging, predicting, scoring and refitting."""

from dryout.benchmark.evaluation import Benchmark, benchmark_tables, evaluate
from dryout.benchmark.points import Points, join_points, points_from_frame
from dryout.benchmark.reading import read_points
from dryout.benchmark.standings import Standing, advice, leaderboard

__all__ = [
    "Benchmark",
    "Points",
    "Standing",
    "advice",
    "benchmark_tables",
    "evaluate",
    "join_points",
    "leaderboard",
    "points_from_frame",
    "read_points",
]
