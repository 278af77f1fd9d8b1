"""The wall temperature and the pressure drop to expect at a planned heat load."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dryout.arrays import Floats
from dryout.benchmark.evaluation import prediction_table
from dryout.benchmark.local_states import local_conditions_of
from dryout.benchmark.planning import Plan
from dryout.benchmark.points import Points
from dryout.correlations import Correlation, LocalConditions, by_name
from dryout.correlations.dryout_quality import onset_of_dryout
from dryout.correlations.local import ChannelConditions
from dryout.correlations.quantities import HEAT_TRANSFER, PRESSURE_DROP
from dryout.errors import UsageError
from dryout.rig import Rig
from dryout.rig.geometry import Custom, HeatSink


def forecast(
    points: Points, s: LocalConditions, correlations: Sequence[Correlation], rig: Rig | None = None
) -> pd.DataFrame:
    """A row for each point and correlation: those in range first, and within each group by rising value.

    With h comes `T_w`, the temperature of the wetted wall. In a heat sink's `rig` that is the channel's floor.
    """
    table = prediction_table(by_name(correlations), points, s, np.arange(1, len(s) + 1), None).drop(columns="method")
    table = table.astype({"correlation": "str", "reason": "str", "flags": "str"})
    if points.quantity is HEAT_TRANSFER:
        h = table["h_pred"].to_numpy()
        T_sat, q = (values.repeat(len(correlations)) for values in (s.T_sat, s.q))
        table.insert(3, "T_w", T_sat + q / (h * _surface_efficiency(h, T_sat, rig)))
    order = ["point", "in_range", points.quantity.column]
    return table.sort_values(order, ascending=[True, False, True], ignore_index=True)


def _surface_efficiency(h: Floats, temperature: Floats, rig: Rig | None) -> Floats:
    """The side walls of a heat sink are fins, cooler than its floor: Bergles et al. (2003) eq. 32."""
    if rig is None or not isinstance(sink := rig.geometry, HeatSink):
        return np.ones_like(h)
    floor, sides = (sink.heated_sides - 2) * sink.channel_width, 2 * sink.channel_height
    stiffness = sink.conductivity_at(temperature) * (sink.cell_width - sink.channel_width)
    fin = np.sqrt(2 * h / stiffness) * sink.channel_height
    return np.asarray((floor + sides * np.tanh(fin) / fin) / (floor + sides))


@dataclass(frozen=True)
class Load:
    """A plan with its heat flux."""

    points: Points
    channel: ChannelConditions
    rig: Rig | None

    @classmethod
    def of(cls, plan: Plan, q_p: float, orientation: str | None, spelled: Callable[[str], str] = str) -> "Load":
        rig = plan.rig
        if q_p < 0:
            raise UsageError("the heat load cannot be negative.")
        if rig and rig.geometry.orientation and orientation:
            raise UsageError(f"{spelled('rig')} gives the orientation, so leave out {spelled('orientation')}.")
        stated = orientation or (rig.geometry.orientation if rig else None)
        frame = plan.points.frame.assign(q_p=q_p, dh_sub=plan.conditions.dh_sub, orientation=stated or "")
        if rig and isinstance(custom := rig.geometry, Custom):
            hydraulic = custom.section().hydraulic_diameter.m_as("m")
            frame = frame.assign(diameter=hydraulic, perimeter_ratio=custom.heated_perimeter / custom.wetted_perimeter)
        points = replace(plan.points, frame=frame, quantity=PRESSURE_DROP)
        channel = local_conditions_of(points)
        assert isinstance(channel, ChannelConditions)
        return cls(points, channel, rig)

    def wall(self, correlations: Sequence[Correlation]) -> pd.DataFrame:
        """At the outlet, where the pressure is known."""
        return forecast(replace(self.points, quantity=HEAT_TRANSFER), self.channel.outlet, correlations, self.rig)

    def pressure_drop(self, correlations: Sequence[Correlation]) -> pd.DataFrame:
        return forecast(self.points, self.channel, correlations)

    def cautions(self, chf: pd.DataFrame) -> list[str]:
        """What makes these numbers doubtful for the first point. `chf` is the plan's own forecast."""
        s, cautions = self.channel, []
        sound = chf[chf["in_range"]] if chf["in_range"].any() else chf[chf["q_pred"] > 0]
        if exceeded := int((sound["q_pred"] < s.q[0]).sum()):
            cautions.append(
                f"this heat flux exceeds the CHF of {exceeded} of the {len(sound)} correlations that "
                f"{'are in range' if chf['in_range'].any() else 'have a value'}. Past CHF the wall is far hotter."
            )
        if s.x[0] > max(x_di := onset_of_dryout(s)[0], 0):
            cautions.append(
                f"the outlet quality is past the onset of dryout, {x_di:.2f} by Kim and Mudawar (2013), so the wall "
                "may be hotter than any of these."
            )
        if np.isnan(s.rise[0]):
            cautions.append("no orientation is stated, so there is no gravity in dP and no stratification in h.")
        return cautions
