"""The files and folders at the top of a lab's output folder."""

INDEX, CONTENTS, BENCHMARK = "index.html", "contents.json", "benchmark"
POINTS_CSV, POINTS_PARQUET = "chf_points.csv", "chf_points.parquet"
THERMAL_POINTS, PRESSURE_DROPS = "thermal_points.csv", "pressure_drops.csv"
