"""From a run's raw files to checked traces in SI."""

from dryout.ingest.samples import Origin, Samples, Trace

__all__ = ["Origin", "Samples", "Trace"]
