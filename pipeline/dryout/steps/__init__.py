"""From a run's traces to its steps, their steady windows, and the tests that the operator's settings mark out."""

from dryout.steps.finding import find_steps, live_walls
from dryout.steps.timeline import Step, Timeline

__all__ = ["Step", "Timeline", "find_steps", "live_walls"]
