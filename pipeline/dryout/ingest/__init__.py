"""From a run's raw files to checked traces in SI."""

from dryout.ingest.run import read_run
from dryout.ingest.samples import Origin, Samples, Trace

__all__ = ["Origin", "Samples", "Trace", "read_run"]
