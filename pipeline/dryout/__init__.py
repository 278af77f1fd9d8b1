"""From the raw logs of a flow-boiling rig to an audited, benchmarked critical heat flux."""

__version__ = "0.1.0"
