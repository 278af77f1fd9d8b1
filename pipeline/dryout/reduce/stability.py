"""What the swings of pressure drop and flow say about instability, after Qu and Mudawar (2004) section 3.2."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from dryout.flags import Finding, step_list
from dryout.reduce import flags
from dryout.reduce.oscillation import Swing

# Amplitudes as shares of the mean.
_SEVERE_DROP = 0.15
_SEVERE_FLOW = 0.2
_NOTICEABLE = 0.05
_WIDER_POWER = 1.05  # a test within this ratio of powers shows nothing of growth with power
# These oscillations have periods of a second or a few, which a slower log cannot show.
_FAST_ENOUGH = 0.3  # s


def check_oscillation(steps: pd.DataFrame, drops: Sequence[Swing], flows: Sequence[Swing]) -> Iterator[Finding]:
    numbers = steps["step"].to_numpy()
    drop, flow = (np.array([swing.relative for swing in swings]) for swings in (drops, flows))
    periodic, amplitude = steps["dP_period"].notna().to_numpy(), steps["dP_amplitude"].to_numpy()
    # A failing pump also makes the flow vary, so in a step that did not settle only a regular swing counts.
    flow_counts = steps["steady"].to_numpy() | np.isfinite([swing.period for swing in flows])
    by_drop = periodic & (drop > _SEVERE_DROP)
    by_flow = flow_counts & (flow > _SEVERE_FLOW) & ~by_drop
    if by_drop.any():
        worst = drops[int(np.argmax(np.where(by_drop, drop, 0)))]
        detail = f"by up to ±{100 * worst.relative:.0f} %, with a period of {worst.period:.3g} s"
        yield _finding(numbers[by_drop], f"the pressure drop oscillates severely, {detail}")
    if by_flow.any():
        yield _finding(numbers[by_flow], f"the flow swings by up to ±{100 * flow[by_flow].max():.0f} % of its mean")
    slow = np.array([swing.interval > _FAST_ENOUGH for swing in drops])
    quietest = np.min(amplitude[np.isfinite(amplitude)], initial=np.inf)
    mild = ~by_drop & ~by_flow & (periodic | ~slow) & (drop > _NOTICEABLE) & (amplitude > 2 * quietest)
    if mild.any():
        chosen = tuple(numbers[mild].tolist())
        kind = "regularly, but mildly" if periodic[mild].all() else "at random, as in parallel-channel instability"
        yield Finding(flags.MILD_OSCILLATION, f"In {step_list(chosen)}, the pressure drop swings {kind}.", steps=chosen)
    if slow.any() and not periodic.any():
        yield Finding(
            flags.OSCILLATION_UNRESOLVED,
            f"With a reading every {np.nanmedian([swing.interval for swing in drops]):.2g} s, the log is too slow "
            "to tell a pressure-drop oscillation of a few seconds from random swings.",
        )
    for _, test in steps[["test", "power"]].assign(swing=flow)[flow_counts].groupby("test"):
        yield from _growth(test)


def _finding(numbers: np.ndarray, sentence: str) -> Finding:
    chosen = tuple(numbers.tolist())
    return Finding(flags.SEVERE_OSCILLATION, f"In {step_list(chosen)}, {sentence}.", steps=chosen)


def _growth(test: pd.DataFrame) -> Iterator[Finding]:
    swings = test.sort_values("power")["swing"].dropna().to_numpy()
    if len(swings) < 4 or test["power"].max() <= _WIDER_POWER * test["power"].min():
        return
    low, high = np.median(swings[: len(swings) // 2]), swings[-2:].max()
    if high > _NOTICEABLE and swings[-2:].mean() > 2 * low:
        message = f"The flow swings grow with power, from ±{100 * low:.0f} % of the mean to ±{100 * high:.0f} %."
        message += " The loop may be nearing a flow instability."
        yield Finding(flags.FLOW_SWINGS_GROW, message, test=int(test["test"].iloc[0]))
