import numpy as np
import pytest

from dryout.errors import UsageError
from dryout.fluids import get_fluid
from dryout.fluids.cache import cached

# Round figures for a made-up dielectric liquid.
TABLE = """\
T_sat [degC],P_sat [kPa],rho_f [kg/m3],rho_g [kg/m3],h_fg [kJ/kg],cp_f [J/(kg K)],sigma [mN/m]
40,50,1450,5,120,1200,12
60,100,1400,10,110,1200,10
80,200,1350,20,100,1200,8
"""


@pytest.mark.parametrize(
    ("spelling", "name"),
    [("water", "Water"), ("H2O", "Water"), ("R-134a", "R134a"), ("HFC 134A", "R134a"), ("R1234ze", "R1234ze(E)")],
)
def test_usual_spellings(spelling, name):
    assert get_fluid(spelling).name == name


@pytest.mark.parametrize(("name", "words"), [("Watter", "Did you mean 'Water'"), ("HFE-7200", "saturation table")])
def test_an_unknown_fluid_is_refused_with_a_remedy(name, words):
    with pytest.raises(UsageError, match=words):
        get_fluid(name)


def test_water_against_the_steam_tables():
    state = get_fluid("Water").saturation(101_325.0)
    assert (state.T_sat, state.rho_f, state.rho_g, state.h_fg) == pytest.approx(
        (373.124, 958.37, 0.5977, 2256.5e3), rel=1e-4
    )


def test_an_inlet_a_hair_above_saturation_is_still_liquid():
    assert get_fluid("Water").liquid_enthalpy(373.174, 101_325.0) == pytest.approx(419.27e3, rel=1e-3)


def test_states_that_do_not_exist_give_nan():
    assert np.isnan(get_fluid("Water").saturation([3e7, -1.0, np.nan]).h_fg).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Water", "R134a", "R245fa", "Nitrogen"])
def test_fits_agree_with_coolprop_to_a_millionth_and_coolprop_serves_beyond_them(name):
    from CoolProp.CoolProp import PropsSI

    fluid, random = get_fluid(name), np.random.default_rng(0)
    lowest = max(1.01 * PropsSI("ptriple", name), 700)
    p = np.append(
        np.exp(random.uniform(np.log(lowest), np.log(fluid.critical_pressure), 150)), 0.99 * fluid.critical_pressure
    )
    found = fluid.saturation(p)
    keys = {"T_sat": "T", "rho_f": "D", "rho_g": "D", "cp_f": "C", "mu_f": "V", "mu_g": "V", "k_f": "L", "sigma": "I"}
    for field, key in keys.items():
        assert getattr(found, field) == pytest.approx(
            PropsSI(key, "P", p, "Q", int(field.endswith("g")), name), rel=1e-6
        )
    assert np.array(fluid.vapour(p)) == pytest.approx(
        np.array([PropsSI(k, "P", p, "Q", 1, name) for k in "CL"]), rel=1e-6
    )
    h_f, h_g = (PropsSI("H", "P", p, "Q", quality, name) for quality in (0, 1))
    assert found.h_fg == pytest.approx(h_g - h_f, rel=1e-6)
    assert (abs(found.h_f - h_f) < 1e-6 * found.h_fg).all()
    T = random.uniform(PropsSI("Tmin", name), found.T_sat)
    assert fluid.liquid_density(T, p) == pytest.approx(PropsSI("D", "T|liquid", T, "P", p, name), rel=1e-6)
    assert (abs(fluid.liquid_enthalpy(T, p) - PropsSI("H", "T|liquid", T, "P", p, name)) < 1e-6 * found.h_fg).all()


@pytest.mark.slow
def test_the_fits_have_no_gap_at_the_kink_in_the_conductivity_of_water(monkeypatch):
    from CoolProp.CoolProp import PropsSI

    water, p = get_fluid("Water"), np.linspace(5.72e5, 5.76e5, 801)
    monkeypatch.setattr("dryout.fluids.exact.saturation", lambda *_: pytest.fail("CoolProp was asked"))
    assert water.saturation(p).k_f == pytest.approx(PropsSI("L", "P", p, "Q", 0, "Water"), rel=1e-6)


def test_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("DRYOUT_CACHE", str(tmp_path))
    cached("x", lambda: {"a": np.array([1.0])})
    assert cached("x", lambda: {"a": np.array([2.0])})["a"] == 1
    next(tmp_path.rglob("x.npz")).write_bytes(b"PK\x03\x04")
    assert cached("x", lambda: {"a": np.array([3.0])})["a"] == 3


def test_a_saturation_table_is_interpolated_and_never_extrapolated(tmp_path):
    (tmp_path / "liquid.csv").write_text(TABLE)
    fluid = get_fluid("liquid.csv", tmp_path)
    state = fluid.saturation([1e5, 2**0.5 * 1e5, 3e5])
    # Clausius-Clapeyron: ln p is straight in 1/T, so the geometric mean of p has the harmonic mean of T.
    assert state.T_sat == pytest.approx([333.15, 2 / (1 / 333.15 + 1 / 353.15), np.nan], nan_ok=True)
    assert (state.sigma[0], state.h_f[0] - fluid.liquid_enthalpy(323.15, 1e5)) == pytest.approx((0.01, 12_000))
    assert np.isnan(state.mu_f).all()


@pytest.mark.slow
def test_a_table_adds_the_viscosity_that_coolprop_lacks(tmp_path):
    (tmp_path / "r114.csv").write_text("fluid,T_sat [degC],mu_f [mPa s]\nR114,0,0.5\nR114,60,0.5\n")
    assert np.isnan(get_fluid("R114").saturation(1e5).mu_f)
    state = get_fluid("r114.csv", tmp_path).saturation(1e5)
    assert (state.mu_f, state.h_fg) == (pytest.approx(5e-4), pytest.approx(136e3, rel=0.01))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("h_fg [kJ/kg]", "h_fg", "no unit"),
        ("rho_g", "other", "no column for rho_g"),
        ("60,100", "60,40", "line 3: P_sat"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, old, new, words):
    (tmp_path / "liquid.csv").write_text(TABLE.replace(old, new))
    with pytest.raises(UsageError, match=words):
        get_fluid("liquid.csv", tmp_path)
