import numpy as np
import pytest

from dryout.simulate import Excursion
from tests.support import analysed, flags_of, heat_sink, microtube, simulated, water_run


def random_ramp(seed, reaches_chf):
    random = np.random.default_rng(seed)
    lag = float(np.exp(random.uniform(0, np.log(30))))
    duration = max(lag * random.uniform(100, 300), 300)
    tube = {"G": 750.0, "T_in": 290.0, "P_out": 9e5, "superheat": 7.0, "powers": [80.0]}
    rig, loop = (microtube(), tube) if seed % 3 == 0 else (heat_sink(), {"powers": [900.0]})
    excursion = Excursion(
        delay=duration * random.uniform(0.7, 0.93),
        duration=duration * random.uniform(0.008, 0.05),
        rise=random.uniform(25, 80),
        exponent=random.uniform(1, 2.2),
        thermocouple=random.integers(-2, 0),
    )
    scenario = water_run(
        **loop,
        ramp=True,
        durations=[duration],
        excursion=excursion if reaches_chf else None,
        time_constant=lag,
        rate=random.uniform(600, 20_000) / duration,
        cooling_time=random.choice([0, 5 * lag]),
        power_noise=random.choice([0, 0.002, 0.01]),
        temperature_noise=random.uniform(0.03, 0.2),
        seed=seed,
    )
    return rig, scenario


@pytest.mark.slow
def test_chf_on_a_ramp_is_within_two_percent_of_the_flux_at_the_onset():
    errors = []
    for seed in range(40):
        rig, scenario = random_ramp(seed, reaches_chf=True)
        run = simulated(rig, scenario)
        result = analysed(run.log, rig)
        assert result.point["status"] == "reached", seed
        assert "ramp" in flags_of(result), seed
        errors.append(
            result.point["q_eff"] / (run.truth["q_eff"][0] * scenario.excursion.delay / scenario.durations[0]) - 1
        )
    print(f"largest error {np.abs(errors).max():.2%}")
    assert np.abs(errors).max() < 0.02


@pytest.mark.slow
def test_a_ramp_without_a_rise_gives_a_boiling_curve_and_no_chf():
    for seed in range(20):
        rig, scenario = random_ramp(seed, reaches_chf=False)
        result = analysed(simulated(rig, scenario).log, rig)
        assert result.point["status"] == "not_reached", seed
        assert len(result.steps) >= 25, seed
        assert result.steps["q_eff"].is_monotonic_increasing, seed


@pytest.mark.parametrize("cooling_time", [0.0, 200.0])
@pytest.mark.parametrize(("time_constant", "too_fast"), [(4.0, False), (40.0, True)])
def test_a_ramp_too_fast_for_the_block_is_flagged(time_constant, too_fast, cooling_time):
    rig = heat_sink()
    ramp = {"powers": [900.0], "durations": [900.0], "excursion": Excursion(delay=800.0, duration=30.0), "ramp": True}
    result = analysed(
        simulated(rig, water_run(**ramp, time_constant=time_constant, cooling_time=cooling_time)).log, rig
    )
    assert result.point["status"] == "reached"
    assert ("ramp_too_fast" in result.point["flags"]) == too_fast


def test_steps_followed_by_a_ramp_to_chf():
    rig = heat_sink()
    # Each plateau is reached by a quick ramp and then held.
    powers = [200.0, 200.0, 400.0, 400.0, 600.0, 600.0, 900.0]
    durations = [3.0, 200.0, 3.0, 200.0, 3.0, 200.0, 1000.0]
    scenario = water_run(powers=powers, durations=durations, ramp=True, excursion=Excursion(delay=750.0))
    result = analysed(simulated(rig, scenario).log, rig)
    assert result.steps["power"][:3].tolist() == pytest.approx([200, 400, 600], rel=0.01)
    assert result.point["power"] == pytest.approx(825, rel=0.02)
