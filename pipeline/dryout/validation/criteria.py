"""Whether a campaign's single-phase tests agree with the references."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from dryout.flags import has_flag
from dryout.validation.flags import AXIAL_CONDUCTION

KINDS = ("single_phase", "adiabatic")
"""The tests that count. The first steps of a boiling test are at one flow, and may hold vapour from the test before."""
FEWEST_STEPS = 3
LEAST_SHARE = 0.8
"""Of a check's points, which must agree."""


@dataclass(frozen=True)
class Criterion:
    name: str
    tolerance: float
    """How far a sound rig may be from the reference, before the uncertainty of its measurement."""
    widest_uncertainty: float
    """A point that is less certain would agree with a faulty rig too, so it does not count."""
    needs: str
    suspects: str


ENERGY_BALANCE = Criterion(
    "energy balance", 0.05, 0.1, "heated steps with T_out", "the flow meter, the power and the heat loss"
)
NUSSELT = Criterion(
    "Nusselt number",
    0.2,
    0.25,
    "heated steps outside transition, with a wall thermocouple at a stated z",
    "the thermocouples' offsets and positions, and the solid's conductivity",
)
FRICTION = Criterion(
    "friction factor",
    0.1,
    0.2,
    "steps outside transition, with dP or P_in",
    "the channel's size, the roughness, the zero of the pressure sensors, and [pressure_drop]",
)


@dataclass(frozen=True)
class Check:
    criterion: Criterion
    points: pd.DataFrame
    """For each measured value: its `step`, `x` and `y` with their `U_x` and `U_y`, the `reference` or NaN, its relative
    `deviation`, and whether it `counts` and `agrees`."""

    @property
    def counted(self) -> pd.DataFrame:
        return self.points[self.points["counts"]]

    @property
    def outcome(self) -> Literal["agrees", "disagrees", "not checked"]:
        if self.counted["step"].nunique() < FEWEST_STEPS:
            return "not checked"
        return "agrees" if self.counted["agrees"].mean() >= LEAST_SHARE else "disagrees"

    @property
    def obstacle(self) -> str:
        """Why it is not checked."""
        if self.points.dropna(subset="deviation")["step"].nunique() >= FEWEST_STEPS:
            return (
                f"Fewer than {FEWEST_STEPS} steps measure it to within {100 * self.criterion.widest_uncertainty:g} %."
            )
        return f"It needs {FEWEST_STEPS} {self.criterion.needs}."

    @property
    def miss(self) -> str:
        """How the points that disagree do so."""
        off = self.counted.loc[~self.counted["agrees"], "deviation"]
        side = "high" if (off > 0).all() else "low" if (off < 0).all() else "off"
        return f"typically {100 * off.abs().median():.0f} % {side} at {len(off)} of {len(self.counted)} points"


@dataclass(frozen=True)
class Validation:
    balance: Check
    nusselt: Check
    friction: Check
    has_axial_conduction: bool

    @property
    def checks(self) -> tuple[Check, ...]:
        return self.balance, self.nusselt, self.friction

    @property
    def status(self) -> Literal["passes", "fails", "incomplete"]:
        outcomes = {check.outcome for check in self.checks}
        return "fails" if "disagrees" in outcomes else "incomplete" if "not checked" in outcomes else "passes"

    @property
    def sentence(self) -> str:
        if self.status == "fails":
            misses = [f"the {c.criterion.name} is {c.miss}" for c in self.checks if c.outcome == "disagrees"]
            return f"The rig does not pass single-phase validation: {'; '.join(misses)}."
        if self.status == "passes":
            return f"The rig passes single-phase validation: the {self._names('agrees')} agree with the references."
        agreeing = f", though nothing is amiss in the {names}" if (names := self._names("agrees")) else ""
        return (
            f"Single-phase validation is incomplete: the {self._names('not checked')} could not be checked{agreeing}."
        )

    def _names(self, outcome: str) -> str:
        names = [check.criterion.name for check in self.checks if check.outcome == outcome]
        return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def validate(tests: Sequence[pd.DataFrame]) -> Validation | None:
    """From the steps tables of a campaign's tests of the `KINDS` that count. None if they have no liquid step."""
    steps = pd.concat(tests, ignore_index=True) if tests else pd.DataFrame()
    if "f" not in steps or steps[["Re_liquid", "heat_balance"]].isna().all(axis=None):
        return None
    walls = [name.removeprefix("Re_local_") for name in steps.columns if name.startswith("Re_local_")]
    local = [_points(steps, f"Re_local_{w}", f"Nu_{w}", f"Nu_ratio_{w}").assign(wall=w) for w in walls]
    steps["warming"], steps["U_warming"] = steps["T_out"] - steps["T_in"], np.hypot(steps["U_T_out"], steps["U_T_in"])
    balance = _points(steps, "warming", "heat_balance", "heat_balance")
    friction = _points(steps, "Re_liquid", "f", "f_ratio")
    friction["least"] = steps["f_ratio_least"]
    return Validation(
        _judged(ENERGY_BALANCE, balance),
        _judged(NUSSELT, pd.concat(local, ignore_index=True) if local else balance[:0]),
        _judged(FRICTION, friction),
        bool(has_flag(steps["flags"], AXIAL_CONDUCTION).any()),
    )


def _points(steps: pd.DataFrame, x: str, y: str, ratio: str) -> pd.DataFrame:
    roles = {"x": x, "y": y, "ratio": ratio}
    columns = {prefix + role: steps[prefix + name] for role, name in roles.items() for prefix in ("", "U_")}
    return pd.DataFrame(columns).assign(step=steps.index, least=1.0).dropna(subset=["x", "y"])


def _judged(criterion: Criterion, points: pd.DataFrame) -> Check:
    """Any ratio from `least` to 1 is what the reference allows."""
    nearest = np.clip(points["ratio"], np.minimum(points["least"], 1), 1)
    deviation, uncertainty = points["ratio"] / nearest - 1, points["U_ratio"] / nearest
    allowed = np.hypot(criterion.tolerance, uncertainty)
    # However uncertain a point is, it counts if it is off by far more than that.
    counts = (uncertainty <= criterion.widest_uncertainty) | (deviation.abs() > 2 * allowed)
    judged = points.assign(reference=points["y"] / points["ratio"], deviation=deviation)
    return Check(criterion, judged.assign(counts=counts & deviation.notna(), agrees=deviation.abs() <= allowed))
