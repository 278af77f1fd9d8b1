"""From a run's raw files to checked traces in SI, on one clock. `chain` has the stages in order."""

from dryout.ingest.chain import Reading, read_run
from dryout.ingest.samples import Origin, Samples, Trace

__all__ = ["Origin", "Reading", "Samples", "Trace", "read_run"]
