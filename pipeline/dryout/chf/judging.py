"""Walking through a run, step by step, with every wall beside its wet curve. A crisis ends a test."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from dryout.chf import flags
from dryout.chf.context import Context, describe_run
from dryout.chf.leaps import without_leaps
from dryout.chf.marks import with_mark
from dryout.chf.rule import Departure, is_wet, judge_departure
from dryout.chf.verdict import Verdict, account, is_as_severe, with_departure, without_boiling, without_departure
from dryout.chf.wet_curve import Track, WetCurve
from dryout.flags import Finding
from dryout.fluids import Fluid
from dryout.ingest import Samples, Trace
from dryout.rig import Rig
from dryout.steps import Step, Timeline, live_walls
from dryout.steps.grouping import in_tests
from dryout.steps.ramps import cut_ramp_at


@dataclass(frozen=True)
class Overrules:
    """What a person decided about steps, each named by a time within it, since judging renumbers a ramp's bins."""

    excluded: tuple[float, ...] = ()
    starts: tuple[float, ...] = ()
    """Steps with which a test begins."""
    joins: tuple[float, ...] = ()
    """Steps with which none does."""


@dataclass
class _Watch:
    """One wall in one test."""

    curve: WetCurve
    tracks: list[Track] = field(default_factory=list)
    off: list[Track] = field(default_factory=list)
    """The last tracks, in which it has been off its wet curve."""

    def departure(self, neighbours: Sequence["_Watch"], context: Context) -> Departure | None:
        off, self.off = self.off, []
        if not off:
            return None
        beside = [t for other in neighbours if other is not self for t in other.tracks[-2:] if t.step is off[-1].step]
        earlier = [track for track in self.tracks[-len(off) - 9 :] if track.step.number < off[0].step.number]
        return judge_departure(off, earlier, beside, context)


@dataclass(frozen=True)
class _Test:
    steps: Sequence[Step]
    tracks: tuple[Track, ...] = ()
    decisive: Departure | None = None
    asides: tuple[Departure, ...] = ()


def judge(
    samples: Samples, rig: Rig, fluid: Fluid, timeline: Timeline, overrules: Overrules
) -> tuple[list[Verdict], Timeline]:
    """A verdict for each test, and the timeline with its final tests, and with the steps of a runaway unsteady."""
    excluded, starts, joins = (
        {timeline.step_at(moment).number for moment in moments}
        for moments in (overrules.excluded, overrules.starts, overrules.joins)
    )
    firsts = {steps[0].number for steps in timeline.tests}
    timeline = replace(timeline, steps=in_tests(timeline.steps, (firsts | starts) - joins))
    context = describe_run(samples, timeline, rig.chf, fluid)
    walls, leaps = without_leaps(live_walls(samples, rig), context)
    tests = [test for steps in timeline.tests for test in _tests(steps, walls, leaps, excluded, joins, context)]
    timeline = replace(timeline, steps=in_tests(timeline.steps, {test.steps[0].number for test in tests}))
    for test in tests:
        timeline = _with_rise(timeline, test.decisive) if test.decisive else timeline
    context = replace(context, timeline=timeline)
    left_out = {timeline.step_at(moment).number for moment in overrules.excluded}
    verdicts = [_verdict(test, steps, left_out, context) for test, steps in zip(tests, timeline.tests, strict=True)]
    return with_mark(verdicts, timeline, samples.marked_row, left_out)


def _tests(
    steps: Sequence[Step],
    walls: Mapping[str, Trace],
    leaps: Sequence[Departure],
    excluded: set[int],
    joins: set[int],
    context: Context,
) -> Iterator[_Test]:
    """The tests among steps that the operator's settings do not part."""
    if steps[0].is_dry or not any(step.power for step in steps):
        yield _Test(steps)
        return
    while steps:
        tracks, departures, count = _watch(steps, walls, excluded, context)
        count = _after_the_crisis(steps, count, joins, context)
        test, steps = steps[:count], steps[count:]
        numbers = {step.number for step in test} - excluded
        departures += [leap for leap in leaps if leap.step in numbers]
        decisive = _decisive(departures, tracks, context)
        yield _Test(test, tuple(tracks), decisive, tuple(d for d in departures if _is_worth_telling(d, decisive)))


def _watch(
    steps: Sequence[Step], walls: Mapping[str, Trace], excluded: set[int], context: Context
) -> tuple[list[Track], list[Departure], int]:
    """Each wall's tracks and departures up to the end of the first crisis, and how many steps that took."""
    watches = [_Watch(WetCurve(name, wall, context)) for name, wall in walls.items()]
    departures: list[Departure] = []
    count = 0
    for step in steps:
        count += 1
        for watch in watches if step.number not in excluded and step.power else ():
            if track := watch.curve.track(step):
                watch.tracks.append(track)
                if not is_wet(track, watch.off, context):
                    watch.off.append(track)
                    continue
                watch.curve.extend(track)
                if passing := watch.departure(watches, context):
                    how = f"rose by {passing.rise.size:.0f} K, but was back on its wet curve in step {step.number}"
                    departures.append(replace(passing, meaning="harmless", how=how))
        if step.number in context.relieved or step is steps[-1]:
            ended = [found for watch in watches if (found := watch.departure(watches, context))]
            departures += ended
            if any(departure.meaning == "crisis" for departure in ended):
                break
    return [track for watch in watches for track in watch.tracks], departures, count


def _after_the_crisis(steps: Sequence[Step], count: int, joins: set[int], context: Context) -> int:
    """Steps down that only rewet the wall belong to the test. The next begins where the load starts up again."""
    for index, step in enumerate(steps[count:], start=count):
        if step.number in joins:
            return len(steps)
        if step.after_pause or step.number not in context.relieved:
            return index
    return len(steps)


def _decisive(departures: Sequence[Departure], tracks: Sequence[Track], context: Context) -> Departure | None:
    """The first wall's crisis, or else the first doubt or upset that no later wet step lays to rest."""

    def is_laid_to_rest(departure: Departure) -> bool:
        cause = context.timeline.step(departure.step)
        return any(
            track.step.number > cause.number and track.step.steady and is_as_severe(track.step, cause)
            for track in tracks
            if track.thermocouple == departure.rise.thermocouple and is_wet(track, (), context)
        )

    open_ones = [d for d in departures if d.meaning == "crisis" or (d.meaning != "harmless" and not is_laid_to_rest(d))]
    crises = [departure for departure in open_ones if departure.meaning == "crisis"]
    # One upset lifts every wall, though the loop may have recovered before the slowest of them showed it.
    upsets = [d for d in open_ones if d.meaning == "upset" and any(d.step <= c.step <= d.step + 1 for c in crises)]
    first = min(crises, key=lambda crisis: crisis.rise.plain_time, default=None)
    if first and (sooner := [upset for upset in upsets if upset.rise.plain_time <= first.rise.plain_time]):
        return sooner[0]
    candidates = crises or [departure for departure in open_ones if departure.meaning == "upset"] or open_ones
    return min(candidates, key=lambda departure: (departure.step, -departure.rise.size), default=None)


def _is_worth_telling(departure: Departure, decisive: Departure | None) -> bool:
    """The other walls of a crisis or an upset need no account of their own."""
    if decisive is None or departure.meaning == "harmless":
        return decisive is None or departure.step != decisive.step
    return departure.meaning == "upset" if departure is decisive else departure.step < decisive.step


def _with_rise(timeline: Timeline, departure: Departure) -> Timeline:
    """With a ramp cut at the onset. The steps of the rise are no steady boiling, and keep only their last values."""
    rise = departure.rise
    timeline = cut_ramp_at(timeline, rise.onset)

    def unsteady(step: Step) -> Step:
        last_values = step.t_end - step.duration / 5 if step.steady and not step.on_ramp else step.t_start
        return replace(step, steady=False, t_start=max(step.t_start, last_values))

    first, last = timeline.step_at(rise.onset).number, timeline.step_at(rise.peak_time).number
    return timeline.with_steps(map(unsteady, timeline.steps[first - 1 : last]))


def _verdict(test: _Test, steps: Sequence[Step], excluded: set[int], context: Context) -> Verdict:
    def renumbered(departure: Departure) -> Departure:
        if not context.timeline.ramps:
            return departure
        return replace(departure, step=context.timeline.step_at(departure.rise.onset).number)

    kept = [step for step in steps if step.number not in excluded]
    tracks = (
        tuple(replace(t, step=context.timeline.step_at(t.step.t_end - t.step.duration / 2)) for t in test.tracks)
        if context.timeline.ramps
        else test.tracks
    )
    if steps[0].is_dry or not any(step.power for step in steps):
        verdict = without_boiling(steps)
    elif test.decisive is None:
        verdict = without_departure(kept, tracks, context)
    else:
        verdict = with_departure(renumbered(test.decisive), kept, context)
    findings = tuple(
        Finding(
            flags.UPSET if aside.meaning == "upset" else flags.UNEXPLAINED_RISE,
            f"{account(aside, context)}.",
            sensor=aside.rise.thermocouple,
            steps=(aside.step,),
        )
        for aside in map(renumbered, test.asides)
    )
    return replace(verdict, test=steps[0].test, tracks=tracks, findings=findings)
