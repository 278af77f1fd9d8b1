"""From traces to power steps and their steady windows."""

from dryout.steps.timeline import Step, Timeline, coolant_temperature, find_steps, live_walls

__all__ = ["Step", "Timeline", "coolant_temperature", "find_steps", "live_walls"]
