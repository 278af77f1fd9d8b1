"""Random synthetic logs of the ways in which labs run tests, each with what a reader of its plot would say.

`procedure(name, seed)` draws a rig, a time scale, a logging rate, noise and a step size, and runs the named procedure
on them. `faults` holds a result against its truth. A procedure that is about a nuisance ends in a runaway on even
seeds, and short of CHF on odd ones.
"""

import zlib
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dryout.fluids import get_fluid
from dryout.rig import Rig
from dryout.simulate import DryPatch, Excursion, Scenario, lagged, simulate
from tests.support import heat_sink, microtube

_RIGS = {"sink": heat_sink(), "tube": microtube()}
_MOST_READINGS_A_STEP = 500
_LEAST_READINGS_A_STEP = 15
# A test's point may lie this far outside what the controls did late in its step. Each is under half the smallest step.
_TOLERANCES = {"power": 0.007, "G": 0.015, "T_in": 0.003, "P_out": 0.01}
_STEADY_FLOW_TOLERANCE = 0.04
_PROCEDURES = {}


@dataclass
class Truth:
    """One test. An `approach` of None is open to opinion."""

    status: str
    ranges: dict = field(default_factory=dict)
    """The lowest and highest acceptable value of columns of its row: of the CHF step, or else of the bound."""
    approach: str | None = None
    mode: str = ""
    kind: str = "boiling"
    superseded: bool = False


@dataclass
class Case:
    rig: Rig
    log: pd.DataFrame
    tests: list[Truth]
    steps: int | None
    """The number of heated steps, or of all if none is heated. None if it is open to opinion."""
    may_split: bool = False
    """The one test may as well be read as several, of which all but the last stay short of CHF."""
    steady_G: float | None = None
    """What every steady step must have, although the flow surged."""
    label: str = ""

    def __str__(self):
        return self.label


def procedure(name, seed):
    build, rigs = _PROCEDURES[name]
    random = np.random.default_rng([seed, zlib.crc32(name.encode())])
    bench = _Bench(str(random.choice(rigs)), random, ends_in_crisis=seed % 2 == 0)
    case = build(bench)
    scale = f"tau {bench.lag:.1f} s, {bench.rate:.2f} Hz, hold {bench.hold:.0f} s, fine steps {bench.fine:.1%}"
    return replace(case, label=f"{name}, seed {seed}: {case.rig.fluid}, {scale}")


def faults(case, result):
    """Each way in which a `RunResult` differs from the truth."""
    rows, truths = result.tests.to_dict("records"), case.tests
    if case.may_split:
        truths = [Truth("not_reached", kind=row["kind"]) for row in rows[:-1]] + truths
    if len(rows) != len(truths):
        return [f"{len(rows)} tests, not {len(truths)}: {[(row['kind'], row['status']) for row in rows]}"]
    found = [fault for row, truth in zip(rows, truths, strict=True) for fault in _faults_of_test(row, truth)]
    steps = result.steps
    counted = (steps["power"] > 0).sum() or len(steps)
    if case.steps is not None and counted != case.steps:
        found.append(f"{counted} steps, not {case.steps}")
    if case.steady_G is not None:
        off = steps[steps["steady"] & ((steps["G"] / case.steady_G - 1).abs() > _STEADY_FLOW_TOLERANCE)]
        found += [f"step {number} is steady across a surge" for number in off["step"]]
    return found


def _faults_of_test(row, truth):
    for name in ("kind", "status", "approach", "mode", "superseded"):
        if (expected := getattr(truth, name)) is not None and row[name] != expected:
            yield f"test {row['test']}: {name} is {row[name]!r}, not {expected!r}"
    for name, (low, high) in truth.ranges.items():
        if row["status"] == truth.status and not low <= row[name] <= high:
            yield f"test {row['test']}: {name} is {row[name]:.5g}, not {low:.5g} to {high:.5g}"


class _Bench:
    """A random rig with its operator's habits. `top` is the power at which it dries out at the flow `G`."""

    def __init__(self, kind, random, ends_in_crisis):
        self.rig, self.random, self.ends_in_crisis = _RIGS[kind], random, ends_in_crisis
        self.is_tube, self.uniform = kind == "tube", random.uniform
        self.lag = self.log_uniform(0.7, 8) if self.is_tube else self.log_uniform(5, 60)
        self.rate = self.log_uniform(0.1, 20)
        self.hold = max(self.lag * self.uniform(7, 12), self.uniform(20, 60), _LEAST_READINGS_A_STEP / self.rate)
        self.rate = min(self.rate, _MOST_READINGS_A_STEP / self.hold)
        self.fine = self.uniform(0.025, 0.05)
        self.G = self.uniform(300, 1300) if self.is_tube else self.uniform(90, 370)
        self.T_in = self.uniform(283, 300) if self.is_tube else self.uniform(300, 335)
        self.P_out = 9e5 if self.is_tube else 1.13e5
        self.superheat = self.uniform(4, 12) if self.is_tube else self.uniform(12, 30)
        self.top = self.critical_power(self.G)
        self.noise = {
            "power_noise": random.choice([0.0002, 0.001, 0.003]),
            "mains_wander": self.uniform(0, 0.0015),
            "temperature_noise": self.uniform(0.02, 0.2),
            "boiling_noise": self.uniform(0, 0.4),
            "flow_noise": self.uniform(0.001, 0.01),
        }
        self.knob_time = min(random.choice([0, 1, 3]), self.hold / 15)

    def log_uniform(self, low, high):
        return float(np.exp(self.uniform(np.log(low), np.log(high))))

    def count(self, low, high):
        return int(self.random.integers(low, high + 1))

    def critical_power(self, G):
        return 15 + 0.06 * G if self.is_tube else 400 + 1.5 * G

    def staircase(self, beyond=0, top=None):
        """Coarse steps, then fine ones up to `top` and `beyond` it."""
        close = (1 + self.fine) ** np.arange(-self.count(2, 4), beyond + 1)
        return list((top or self.top) * np.append(np.linspace(0, close[0], self.count(5, 7))[1:-1], close))

    def runaway(self, **changes):
        excursion = Excursion(
            delay=self.knob_time + max(self.hold * self.uniform(0.1, 0.5), 5 / self.rate),
            duration=max(self.lag * self.log_uniform(0.7, 4), 3 / self.rate),
            rise=self.log_uniform(35, 120),
            exponent=self.uniform(1, 2.5),
            spread=self.uniform(0, 0.5),
        )
        return replace(excursion, **changes)

    def scenario(self, powers, **changes):
        settings = {
            "durations": list(self.hold * self.uniform(1, 1.3, len(powers))),
            "G": self.G,
            "T_in": self.T_in,
            "P_out": self.P_out,
            "dP": 1.5e4,
            "time_constant": self.lag,
            "rate": self.rate,
            "knob_time": self.knob_time,
            "cooling_time": self.hold * self.uniform(0.4, 1),
            "superheat": self.superheat * (max(powers) / self.top) ** 0.45,
            "seed": self.count(0, 2**31),
        }
        return Scenario(powers, **(settings | self.noise | changes))

    def to_crisis(self, powers=None, **changes):
        return self.scenario(powers or self.staircase(beyond=1), **({"excursion": self.runaway()} | changes))

    def to_either_end(self, **changes):
        powers = self.staircase(beyond=self.ends_in_crisis)
        return (self.to_crisis if self.ends_in_crisis else self.scenario)(powers, **changes)

    def case(self, *scenarios, tests=None, **changes):
        """Unless `tests` says otherwise, each scenario is a test by power that ends as it appears to."""
        log = simulate(self.rig, get_fluid(self.rig.fluid), *scenarios).log
        tests = tests or [_plain_truth(scenario) for scenario in scenarios]
        return replace(Case(self.rig, log, tests, sum(len(scenario.powers) for scenario in scenarios)), **changes)


def _plain_truth(scenario, approach="power"):
    if scenario.excursion is None:
        return Truth("not_reached", _ranges(scenario, -1))
    return Truth("reached", _ranges(scenario, -2), approach, "runaway")


def _ranges(scenario, *steps):
    """What the controls did in the second halves of these steps, with their tolerances."""
    ends = np.append(scenario.begins[1:], scenario.cut)
    time = np.arange(0, scenario.cut, 1 / scenario.rate)
    late = np.any([(time > (scenario.begins[step] + ends[step]) / 2) & (time < ends[step]) for step in steps], axis=0)
    controls, ranges = scenario.controls(time)._asdict(), {}
    for name, tolerance in _TOLERANCES.items():
        values = np.broadcast_to(controls[name], time.shape)[late]
        tolerance += 2 * scenario.mains_wander * (name == "power")
        ranges[name] = (values.min() * (1 - tolerance), values.max() * (1 + tolerance))
    if np.any(scenario.preheat):
        del ranges["T_in"]
    return ranges


def _scaled(scenario, **factors):
    """The scenario with controls multiplied by functions of the time and of the controls as they were set."""

    def disturbance(time, controls):
        return controls._replace(**{name: getattr(controls, name) * by(time, controls) for name, by in factors.items()})

    return replace(scenario, disturbance=disturbance)


def _rising(time, begin, seconds):
    return np.clip((time - begin) / seconds, 0, 1)


def _pulse(time, begin, seconds):
    """From 0 to 1 and back, each in a quarter of `seconds`."""
    return _rising(time, begin, seconds / 4) - _rising(time, begin + 0.75 * seconds, seconds / 4)


def _warmth(scenario, controls, lags=1):
    """The share of the highest power, as the section feels it."""
    return lagged(controls.power / max(scenario.powers), scenario.rate, lags * scenario.time_constant)


def _procedure(*rigs):
    def register(build):
        _PROCEDURES[build.__name__] = build, rigs
        return build

    return register


_on_either_rig, _on_the_tube, _on_the_sink = _procedure("sink", "tube"), _procedure("tube"), _procedure("sink")


# Approaches


def _approach(bench, approach, control, values, **changes):
    """The power goes up at the first of `values`, and stays while `control` goes through the others."""
    warm_up = list(bench.top * np.linspace(0, 1, bench.count(4, 6))[1:-1])
    changes[control] = [values[0]] * len(warm_up) + list(values)
    scenario = bench.to_crisis(warm_up + [bench.top] * len(values), **changes)
    return scenario, bench.case(scenario, tests=[_plain_truth(scenario, approach)])


@_on_either_rig
def approach_by_flow(bench):
    flows = bench.G * bench.uniform(1.06, 1.12) ** np.arange(bench.count(3, 6), -2, -1)
    return _approach(bench, "flow", "G", flows)[1]


@_on_either_rig
def approach_by_inlet(bench):
    coldest, step = (278, bench.uniform(2.5, 4)) if bench.is_tube else (298, bench.uniform(4, 9))
    return _approach(bench, "inlet", "T_in", coldest + step * np.arange(bench.count(5, 7)))[1]


@_on_either_rig
def approach_by_pressure(bench):
    """A refrigerant's CHF falls as its pressure rises, and that of water near one bar as it falls."""
    factors = bench.uniform(1.05, 1.09) ** np.arange(bench.count(5, 7))
    return _approach(bench, "pressure", "P_out", bench.P_out * (factors if bench.is_tube else factors[::-1]))[1]


def _preheats(bench):
    """Preheater powers that take the inlet from subcooled, through saturation, to a quality near 0.4."""
    meters = {"power": ("preheater_power", "W", "0.5 %"), "T_in": ("preheater_T_in", "degC", "0.2 K")}
    preheater = {name: dict(zip(("column", "unit", "accuracy"), keys, strict=True)) for name, keys in meters.items()}
    bench.rig = microtube(preheater=preheater)
    bench.top /= 2
    return bench.G * np.linspace(0.005, 0.07, bench.count(6, 9))


def approach_by_preheater(bench):
    preheats = _preheats(bench)
    scenario, case = _approach(bench, "inlet", "preheat", preheats)
    x_out = simulate(bench.rig, get_fluid(bench.rig.fluid), scenario).truth["x_out"].iloc[-2]
    case.tests[0].ranges["x_out"] = (x_out - 0.02, x_out + 0.02)
    return case


def quality_sweep(bench):
    preheats = _preheats(bench)
    return bench.case(bench.scenario([bench.top] * len(preheats), preheat=list(preheats)))


if "preheater" in Rig.model_fields:
    _on_the_tube(approach_by_preheater)
    _on_the_tube(quality_sweep)


# Modes


def _dries_out(bench, mode, patch, **changes):
    """A first excess of a few kelvin may be read as still wet."""
    dry = len(patch.excess)
    scenario = bench.scenario(bench.staircase(beyond=dry), dry_patch=patch, **changes)
    last_wet = [-dry - 1, -dry] if patch.excess[0] < 8 else [-dry - 1]
    return bench.case(scenario, tests=[Truth("reached", _ranges(scenario, *last_wet), "power", mode)])


def _climb(bench):
    excess = bench.log_uniform(6, 25) * np.cumsum(bench.uniform(0.85, 1.2, bench.count(3, 5)))
    return DryPatch(list(excess), spread=bench.uniform(0, 0.3))


@_on_either_rig
def gradual(bench):
    return _dries_out(bench, "gradual", _climb(bench))


@_on_either_rig
def gradual_upstream(bench):
    return _dries_out(bench, "gradual", replace(_climb(bench), thermocouple=-2))


@_on_either_rig
def gradual_then_runaway(bench):
    return _dries_out(bench, "gradual", _climb(bench), excursion=bench.runaway())


@_on_the_tube
def intermittent(bench):
    period = max(bench.lag * bench.uniform(4, 6), 6 / bench.rate)
    bench.hold = max(bench.hold, period * bench.uniform(5, 8))
    swings = bench.uniform(7, 14) * bench.uniform(1.5, 1.9) ** np.arange(bench.count(3, 4))
    return _dries_out(bench, "intermittent", DryPatch(list(swings), period, spread=bench.uniform(0, 0.2)))


def _trip(bench, readings_before):
    """The wall climbs for one or two readings, and a relay cuts the power just after the last of them."""
    scenario = bench.to_crisis(knob_time=0.0)
    readings, begin = bench.count(1, 2), scenario.begins[-1]
    cut = (np.floor(begin * bench.rate) + readings_before + readings + 0.02) / bench.rate
    onset = max(begin, cut - readings / bench.rate)
    excursion = bench.runaway(delay=onset - begin, duration=cut - onset, rise=bench.uniform(50, 150), exponent=1.0)
    return replace(scenario, excursion=excursion)


@_on_the_tube
def trip_within_two_readings(bench):
    return bench.case(_trip(bench, readings_before=max(6, round(bench.hold * bench.rate * bench.uniform(0.1, 0.8)))))


@_on_the_tube
def trip_as_the_step_begins(bench):
    return bench.case(_trip(bench, readings_before=0), steps=None)


@_on_either_rig
def runaway_in_the_only_step(bench):
    """There is no wet step to give a point, and no bound either."""
    excursion = bench.runaway(delay=bench.hold * bench.uniform(0.6, 1), rise=bench.uniform(60, 120))
    return bench.case(bench.to_crisis([bench.top], excursion=excursion), tests=[Truth("inconclusive", mode=None)])


@_on_either_rig
def one_wall_only(bench):
    bench.rig = bench.rig.model_copy(update={"wall": dict([*bench.rig.wall.items()][-1:])})
    return bench.case(bench.to_either_end())


@_on_either_rig
def one_wall_only_gradual(bench):
    bench.rig = bench.rig.model_copy(update={"wall": dict([*bench.rig.wall.items()][-1:])})
    return _dries_out(bench, "gradual", _climb(bench))


# Several tests in a log


def _at_other_flows(bench, crises, **changes):
    for share, crisis in zip(bench.random.permutation([1.0, 0.75, 0.55]), crises, strict=False):
        G = share * bench.G
        powers = bench.staircase(beyond=crisis, top=bench.critical_power(G) * (1 if crisis else 0.85))
        yield (bench.to_crisis if crisis else bench.scenario)(powers, G=G, **changes)


@_on_either_rig
def day_of_tests(bench):
    """Degassing by boiling at a high flow, a break, and three tests, of which one may stop short."""
    hold = bench.hold
    degassing = bench.scenario([0.7 * bench.top], durations=[4 * hold], G=1.3 * bench.G, cooling_time=3 * hold)
    return bench.case(degassing, *_at_other_flows(bench, bench.random.permutation([True, True, bench.ends_in_crisis])))


@_on_either_rig
def backs_off_to_another_flow(bench):
    """The heater stays on between the two tests."""
    first, second = bench.staircase(top=0.85 * bench.top), bench.staircase(1, top=bench.critical_power(0.7 * bench.G))
    both = bench.to_crisis(first + second, G=[bench.G] * len(first) + [0.7 * bench.G] * len(second))
    return bench.case(both, tests=[Truth("not_reached", _ranges(both, len(first) - 1)), _plain_truth(both)])


@_on_either_rig
def coarse_bracket_then_fine(bench):
    coarse = bench.to_crisis(list(bench.top * np.linspace(0, bench.uniform(1.06, 1.1), bench.count(7, 8))[1:]))
    bench.fine = bench.uniform(0.02, 0.03)
    fine = bench.to_crisis()
    return bench.case(coarse, fine, tests=[replace(_plain_truth(coarse), superseded=True), _plain_truth(fine)])


@_on_either_rig
def repeat_in_like_steps(bench):
    powers = bench.staircase(beyond=1)
    return bench.case(bench.to_crisis(powers), bench.to_crisis([power * 1.005 for power in powers]))


def _from_cold(bench, scenarios, **changes):
    """The logger is started with the heater, long after the test before."""
    scenarios = [replace(scenario, gap=bench.hold * bench.uniform(10, 100)) for scenario in scenarios]
    case = bench.case(*scenarios, **changes)
    is_heated = case.log["power"] > 0
    return replace(case, log=case.log[is_heated].reset_index(drop=True))


@_on_either_rig
def tests_from_cold(bench):
    return _from_cold(bench, _at_other_flows(bench, [False, False, bench.ends_in_crisis]))


@_on_either_rig
def each_power_from_cold(bench):
    """Each step is a warm-up, and some are stopped before they have quite settled."""
    powers = bench.top * np.linspace(0.35, 0.9, bench.count(4, 6))
    holds = np.maximum(bench.hold * bench.uniform(0.5, 1.5, len(powers)), _LEAST_READINGS_A_STEP / bench.rate)
    scenarios = [bench.scenario([power], durations=[hold]) for power, hold in zip(powers, holds, strict=True)]
    return _from_cold(bench, scenarios, tests=[Truth("not_reached")], may_split=True)


@_on_either_rig
def resumed_from_cold(bench):
    whole = bench.to_either_end()
    done = len(whole.powers) - bench.count(3, 4)
    rest = replace(whole, powers=whole.powers[done:], durations=whole.durations[done:])
    return _from_cold(bench, [bench.scenario(whole.powers[:done]), rest], tests=[_plain_truth(rest)], may_split=True)


@_on_either_rig
def gap_in_mid_test(bench):
    """The logger stops while the test goes on, and misses a whole step."""
    scenario = bench.to_either_end()
    case, lost = bench.case(scenario), bench.count(2, len(scenario.powers) - 4)
    gap = case.log["time"].between(*scenario.begins[lost : lost + 2] + bench.hold * np.array([-0.2, 0.2]))
    return replace(case, log=case.log[~gap].reset_index(drop=True), steps=case.steps - 1)


@_on_either_rig
def up_and_down_again(bench):
    """A boiling curve's hysteresis: on the way down the wall boils where it had not on the way up."""
    up = list(0.9 * bench.top * np.linspace(0, 1, bench.count(7, 9))[1:] ** 1.5)
    scenario = bench.scenario(up + up[-2::-1], incipience=bench.superheat)
    return bench.case(scenario, tests=[Truth("not_reached", _ranges(scenario, len(up) - 1))])


# Tests that are not about CHF


def _flow_sweep(bench, power, truth):
    flows = list(bench.G * np.linspace(1, 3, bench.count(5, 7))[:: bench.random.choice([1, -1])])
    scenario = bench.scenario([power] * len(flows), G=flows, cooling_time=0.0, boiling_noise=0.0)
    return bench.case(scenario, tests=[truth])


@_on_either_rig
def single_phase_flow_sweep(bench):
    bench.T_in = 283.0 if bench.is_tube else 300.0
    return _flow_sweep(bench, bench.top * (0.04 if bench.is_tube else 0.1), Truth("not_reached", kind="single_phase"))


@_on_either_rig
def heater_off_flow_sweep(bench):
    return _flow_sweep(bench, 0.0, Truth("inconclusive", kind="adiabatic"))


@_on_either_rig
def dry_heating(bench):
    """With nothing to cool it the section is slow, and the flow meter shows only its noise about zero."""
    conductance = bench.uniform(0.004, 0.02) * (1 if bench.is_tube else 15)
    powers = list(conductance * np.linspace(0, bench.uniform(50, 110), bench.count(5, 7))[1:])
    bench.lag, bench.hold, bench.rate = 4 * bench.lag, 4 * bench.hold, max(0.1, bench.rate / 4)
    scenario = bench.scenario(powers, G=0.0, T_in=295.15, P_out=1.01e5, loss_conductance=conductance, boiling_noise=0.0)
    case = bench.case(scenario, tests=[Truth("inconclusive", kind="dry")])
    case.log["flow"] += bench.random.normal(0, bench.random.choice([0, 1e-6]), len(case.log))
    return case


# Changes that are no settings


@_on_either_rig
def flow_sag(bench):
    scenario, sag = bench.to_either_end(), bench.uniform(0.06, 0.18)
    return bench.case(_scaled(scenario, G=lambda _, controls: 1 - sag * _warmth(scenario, controls) ** 2))


@_on_either_rig
def natural_circulation(bench):
    scenario = bench.to_either_end()
    return bench.case(_scaled(scenario, G=lambda _, controls: 0.1 + _warmth(scenario, controls, 1.2) ** 0.6))


@_on_either_rig
def operators_trim(bench):
    """The flow sags after each step, until the operator brings it back."""
    scenario = bench.to_either_end()
    sags = [(begin, bench.uniform(0.02, 0.06), bench.hold * bench.uniform(0.25, 0.45)) for begin in scenario.begins]

    def trimmed(time, _):
        return 1 - sum(by * (_rising(time, at, wait / 2) - _rising(time, at + wait, 2.0)) for at, by, wait in sags)

    return bench.case(_scaled(scenario, G=trimmed))


@_on_either_rig
def drifting_bath(bench):
    scenario = bench.to_either_end()
    drift, period = bench.uniform(2, 5) * bench.random.choice([1, -1]), bench.hold * bench.uniform(2, 5)

    def drifted(time, controls):
        return 1 + (drift * time / scenario.cut + 0.3 * np.sin(2 * np.pi * time / period)) / controls.T_in

    return bench.case(_scaled(scenario, T_in=drifted))


@_on_the_sink
def vapour_backflow(bench):
    warming = bench.uniform(3, 7) * np.arange(1, bench.count(3, 4) + 1)
    return bench.case(bench.to_crisis(backflow=list(warming)))


@_on_either_rig
def controllers_kicks(bench):
    """A temperature controller opens each level with a kick, and undershoots before it finds the level's power."""
    scenario = bench.scenario(list(0.8 * bench.top * np.linspace(0, 1, bench.count(7, 11))[1:]), knob_time=0.0)
    seconds, gain = max(bench.lag / 3, 1 / bench.rate), bench.uniform(1.5, 4)

    def kicked(time, controls):
        since = np.maximum(time[:, None] - scenario.begins, 0) / seconds
        kicks = np.sum((since > 0) * np.exp(-since) * np.cos(since), axis=1) * (time < scenario.cut)
        return controls._replace(power=controls.power + gain * scenario.powers[0] * kicks)

    return bench.case(replace(scenario, disturbance=kicked))


@_on_either_rig
def slow_variac_and_wandering_mains(bench):
    bench.hold, bench.fine = max(bench.hold, 80.0), bench.uniform(0.035, 0.05)
    bench.rate, bench.knob_time = min(bench.rate, _MOST_READINGS_A_STEP / bench.hold), bench.uniform(5, 12)
    return bench.case(bench.to_either_end(mains_wander=bench.uniform(0.002, 0.004)))


@_on_the_tube
def joule_drift(bench):
    """The tube's resistance follows its warmth: the power falls at a set voltage, and rises at a set current."""
    scenario, drift = bench.to_either_end(), bench.uniform(0.02, 0.05) * bench.random.choice([1, -1])
    return bench.case(_scaled(scenario, power=lambda _, controls: 1 + drift * _warmth(scenario, controls, 3)))


@_on_either_rig
def smallest_steps(bench):
    bench.fine = 0.015
    return bench.case(bench.to_either_end(power_noise=0.001, mains_wander=0.0007))


@_on_either_rig
def surge_of_flow(bench):
    """Late in a step, where its window would be."""
    scenario = bench.to_either_end()
    step, size = bench.count(1, len(scenario.powers) - 3), bench.uniform(0.5, 2)
    hold = scenario.durations[step]
    begin, seconds = scenario.begins[step] + hold * bench.uniform(0.5, 0.7), max(0.12 * hold, 3 / bench.rate)
    return bench.case(_scaled(scenario, G=lambda time, _: 1 + size * _pulse(time, begin, seconds)), steady_G=bench.G)


@_on_either_rig
def stationary_oscillation(bench):
    """From some step on, flow, pressure drop and walls swing together, no more in one step than in the next."""
    scenario = bench.to_either_end()
    period = max(bench.hold / bench.uniform(5, 15), 4.3 / bench.rate)
    case = bench.case(scenario)
    time = case.log["time"].to_numpy()
    is_on = _rising(time, scenario.begins[bench.count(1, 3)], bench.lag) * (time < scenario.cut)
    wave, flow_swing = np.sin(2 * np.pi * time / period) * is_on, bench.uniform(0.04, 0.15)
    case.log["flow"] *= 1 + flow_swing * wave
    case.log["P_in"] += 0.2 * scenario.dP * wave
    case.log[list(case.rig.wall)] -= np.outer(wave, bench.uniform(1, 3) * np.linspace(0.6, 1, len(case.rig.wall)))
    low, high = case.tests[0].ranges["G"]  # a window need not hold whole periods
    case.tests[0].ranges["G"] = (low * (1 - flow_swing / 4), high * (1 + flow_swing / 4))
    return case


# Rises that are not CHF, and CHF behind a doubt


@_on_either_rig
def incipience_overshoot(bench):
    """Small early steps, so that the walls are seen to climb past the boiling curve and fall back to it."""
    top = bench.staircase(beyond=bench.ends_in_crisis)[-4:]
    powers = [*np.geomspace(0.08 * bench.top, top[0], 10)[:-1], *top]
    scenario = (bench.to_crisis if bench.ends_in_crisis else bench.scenario)(powers)
    return bench.case(replace(scenario, incipience=0.6 * bench.superheat + bench.uniform(6, 14)))


@_on_either_rig
def smooth_bend(bench):
    """The heat transfer coefficient sinks by a fifth to a third as the quality grows, most at the outlet."""
    shares = np.linspace(0, 1, bench.count(11, 15))[1:]
    bend = DryPatch(list(bench.superheat * bench.uniform(0.25, 0.5) * shares**4), spread=0.6)
    return bench.case(bench.scenario(list(bench.top * shares), dry_patch=bend))


@_on_either_rig
def bead_lifts_off(bench):
    """A thermocouple loses contact, and from then on reads part of the way to the room's temperature."""
    scenario = bench.to_either_end()
    case = bench.case(scenario)
    wall = bench.random.choice(list(case.rig.wall)[: -1 if bench.ends_in_crisis else None])
    lifted = case.log["time"] > scenario.begins[-bench.count(3, 5)] + bench.hold * bench.uniform(0.2, 0.8)
    case.log.loc[lifted, wall] -= bench.uniform(0.3, 0.7) * (case.log[wall] - scenario.T_ambient)
    return case


@_on_the_sink
def bead_lifts_towards_the_heater(bench):
    """An upstream reading jumps, faster than the block could, and keeps its offset until a plain crisis."""
    bench.rate = max(bench.rate, 4 / bench.lag)
    scenario = bench.to_crisis()
    case = bench.case(scenario)
    lifted = case.log["time"] > scenario.begins[-bench.count(4, 6)] + bench.hold * bench.uniform(0.3, 0.8)
    case.log.loc[lifted, bench.random.choice(list(case.rig.wall)[:2])] += bench.uniform(10, 25)
    return case


def _upset(bench, control, change, is_cause):
    """`control` changes by itself: just before the rise in a step that had settled, or once the rise is plain."""
    duration = max(bench.lag * bench.uniform(1.5, 4), 8 / bench.rate)
    excursion = bench.runaway(duration=duration, exponent=bench.uniform(1, 1.5), rise=bench.uniform(60, 120))
    if is_cause:
        excursion = replace(excursion, delay=bench.hold * bench.uniform(0.9, 1.3))
    scenario = bench.to_crisis(excursion=excursion)
    lead = max(duration * bench.uniform(0.1, 0.3), 2 / bench.rate)
    begin = scenario.onset + (-lead if is_cause else duration * bench.uniform(0.4, 0.6))
    scenario = _scaled(scenario, **{control: lambda time, _: 1 + change * _rising(time, begin, duration / 10)})
    return bench.case(scenario, tests=[Truth("inconclusive", mode=None)] if is_cause else None, steps=None)


@_on_either_rig
def flow_lost_before_the_rise(bench):
    return _upset(bench, "G", -bench.uniform(0.4, 0.9), is_cause=True)


@_on_either_rig
def pressure_jumps_before_the_rise(bench):
    return _upset(bench, "P_out", bench.uniform(0.3, 0.7), is_cause=True)


@_on_either_rig
def flow_falls_after_the_rise(bench):
    return _upset(bench, "G", -bench.uniform(0.2, 0.7), is_cause=False)


@_on_either_rig
def pressure_falls_after_the_rise(bench):
    return _upset(bench, "P_out", -bench.uniform(0.08, 0.2), is_cause=False)


def _passing_rise(bench, scenario, flow_loss):
    """The outlet wall is hot for a while, three or four steps before the last, and rewets by itself."""
    step, seconds = -bench.count(4, 5), max(bench.lag * bench.uniform(1.5, 2.5), 4 / bench.rate)
    durations = list(scenario.durations)
    durations[step] *= 2
    scenario = replace(scenario, durations=durations)
    begin = scenario.begins[step] + 0.7 * bench.hold
    case = bench.case(_scaled(scenario, G=lambda time, _: 1 - flow_loss * _pulse(time, begin, seconds)))
    is_dry = _pulse(case.log["time"].to_numpy(), begin + seconds / 4, seconds)
    case.log[list(case.rig.wall)[-1]] += bench.uniform(20, 40) * lagged(is_dry, bench.rate, bench.lag)
    return case


@_on_either_rig
def doubt_then_plain_crisis(bench):
    return _passing_rise(bench, bench.to_crisis(), flow_loss=bench.uniform(0.4, 0.7))


@_on_either_rig
def rise_then_wet_again(bench):
    return _passing_rise(bench, bench.to_either_end(), flow_loss=0.0)


@_on_either_rig
def hot_step_then_wet_again(bench):
    excess = [bench.uniform(10, 20), *[0.0] * bench.count(3, 4)]
    return bench.case(bench.to_either_end(dry_patch=DryPatch(excess)))


PROCEDURES = tuple(_PROCEDURES)
