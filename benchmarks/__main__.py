"""Run the benchmarks, or those named, and say which figures hold."""

import argparse
import tempfile
from importlib import import_module
from pathlib import Path

_NAMES = ("start_up", "correlations", "big_logs", "long_runs", "reports", "many_runs", "long_service", "review")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(_NAMES))
    names = parser.parse_args().names or _NAMES
    if unknown := sorted(set(names) - set(_NAMES)):
        parser.error(f"no benchmark is named {', '.join(unknown)}")
    missed = 0
    for name in names:
        print(f"\n{name}", flush=True)
        with tempfile.TemporaryDirectory(prefix="dryout-bench-") as scratch:
            for figure in import_module(f"benchmarks.{name}").figures(Path(scratch)):
                verdict = "" if figure.limit is None else f"{'<=' if figure.holds else 'MISSES'} {figure.limit:.3g}"
                print(
                    f"  {figure.name:<58}{figure.value:>8.3g} {figure.unit:<3}{verdict:<12}{figure.detail}", flush=True
                )
                missed += not figure.holds
    return 1 if missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
