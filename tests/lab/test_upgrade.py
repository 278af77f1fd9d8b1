"""What a lab has stored outlasts an upgrade: its results verify, stay in the history, and keep their sign-offs."""

import shutil

import pytest

import dryout
from dryout.lab.agreement import agreement
from dryout.simulate.example import TABLE_4
from dryout.tables import to_csv
from tests.fixtures.make import FIXTURES, make
from tests.lab.earlier import as_format_1, manifest_of, rehash
from tests.labs import contents, edit, log, swept, table


def shifted(column, uncertainties):
    return lambda chf: chf.assign(**{column: chf[column] + uncertainties * chf[f"U_{column}"]})


def sign(raw, run, result):
    (raw / "sink" / f"{run}.toml").write_text(f'[sign_off]\nby = "the supervisor"\nresult = "{result[:12]}"\n')


def obstacles(out, run="a"):
    return manifest_of(out / "sink" / run)["signed"]["obstacles"]


@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("format_*")), ids=lambda path: path.name)
def test_what_each_format_stored_still_opens_verifies_and_stays_in_the_history(cli, fixture, tmp_path):
    lab = shutil.copytree(fixture, tmp_path / "lab")
    assert "checks passed" in cli("verify", lab / "out", "--raw", lab / "raw").out
    stored = (lab / "out" / "tube" / "run" / "chf.csv").read_bytes()
    edit(lab / "raw" / "tube" / "rig.toml", "120 mm", "121 mm")
    assert swept(lab / "raw", lab / "out").exit_status == 0
    assert stored in [path.read_bytes() for path in lab.glob("out/tube/run/history/*/chf.csv")]
    assert "checks passed" in cli("verify", lab / "out", "--raw", lab / "raw").out
    scores = dryout.score_correlations(TABLE_4, extra=[lab / "fit.toml"], only="sudo").scores
    mae = scores.query("subset == 'all'").set_index("correlation")["mae"]
    assert mae["sudo_fit"] < mae["sudo"] / 2


@pytest.mark.slow
def test_the_fixture_of_todays_format_holds_a_pin_and_a_sign_off_and_verifies(cli, tmp_path):
    make(tmp_path / "lab")
    out = tmp_path / "lab" / "out"
    assert manifest_of(out / "tube" / "run")["signed"]["obstacles"] == []
    assert len(manifest_of(out / "tube" / "decided")["pins"]) == 1
    assert "3 of 3 checks passed" in cli("verify", out, "--raw", tmp_path / "lab" / "raw").out


def test_an_older_result_within_its_uncertainty_passes_and_the_ground_is_given(cli, raw, out):
    as_format_1(out / "sink" / "a", steps=lambda steps: steps[1:], chf=shifted("q_eff", 0.9))
    said = cli("verify", out / "sink" / "a", "--raw", raw).out
    assert "the same status, and a point that agrees within its stated uncertainty" in said


@pytest.mark.parametrize(
    ("chf", "named"),
    [
        (shifted("q_eff", 1.1), "q_eff was 18"),
        (shifted("T_in", -2), "T_in was 30"),
        (lambda chf: chf.assign(status="not_reached"), "the status was not_reached and is now reached"),
    ],
)
def test_an_older_result_with_another_verdict_is_named_and_called_intact(cli, raw, out, chf, named):
    as_format_1(out / "sink" / "a", chf=chf)
    said = cli("verify", out / "sink" / "a", "--raw", raw, status=1).out
    assert f"its files are intact, but this version of dryout gives another verdict: {named}" in said
    assert "does not match" not in said


@pytest.mark.parametrize("name", ["out/sink/a/steps.csv", "raw/sink/a.csv"])
def test_an_older_result_with_an_edited_file_does_not_pass(cli, raw, out, name):
    as_format_1(out / "sink" / "a")
    with (raw.parent / name).open("ab") as file:
        file.write(b"\n")
    said = cli("verify", out / "sink" / "a", "--raw", raw, status=1).out
    assert f"{raw.parent / name} changed" in said
    assert "intact" not in said


def test_within_one_version_a_change_inside_the_uncertainty_is_found(cli, raw, out):
    path = out / "sink" / "a" / "chf.csv"
    path.write_bytes(to_csv(shifted("q_eff", 0.1)(table(path))))
    rehash(path.parent)
    assert "does not match the recomputed table" in cli("verify", path.parent, "--raw", raw, status=1).out


def test_every_test_of_an_older_result_needs_its_match_and_new_ones_are_named(out):
    chf = table(out / "sink" / "a" / "chf.csv")

    def tables(*flows):
        tests = chf.loc[[0] * len(flows)].assign(test=range(1, len(flows) + 1), G=flows, superseded=False)
        return {"chf.csv": to_csv(tests[:1].drop(columns="superseded")), "tests.csv": to_csv(tests)}

    more = agreement(tables(200.0, 400.0), tables(200.0, 300.0, 400.0))
    assert (more.differences, more.further_tests) == ([], [2])
    (difference,) = agreement(tables(200.0, 400.0), tables(200.0, 300.0)).differences
    assert difference.startswith("test 2 (reached) has no match")


def test_a_sign_off_survives_an_upgrade_and_later_sweeps_and_the_report_names_what_was_signed(cli, raw, out):
    folder = out / "sink" / "a"
    signed = as_format_1(folder, chf=shifted("q_eff", 0.5))
    before = contents(folder)
    sign(raw, "a", signed)
    swept(raw, out)
    assert contents(folder / "history" / f"001-{signed[:12]}") == before
    edit(raw / "sink" / "a.toml", "[sign_off]", 'notes = "A later remark."\n[sign_off]')
    cli("verify", out / "sink" / "b", "--raw", raw)
    swept(raw, out, report=True)
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert f'The result that was signed is <a href="history/001-{signed[:12]}/chf.csv">{signed[:12]}</a>' in report
    assert "signed off by the supervisor" in (out / "index.html").read_text(encoding="utf-8")


def test_a_sign_off_goes_stale_if_the_upgrade_changes_the_verdict(raw, out):
    sign(raw, "a", as_format_1(out / "sink" / "a", chf=shifted("q_eff", 2)))
    swept(raw, out)
    assert [obstacle[:9] for obstacle in obstacles(out)] == ["q_eff was"]


def test_an_upgrade_does_not_hide_a_persons_change_from_the_sign_off(raw, out):
    sign(raw, "a", as_format_1(out / "sink" / "a"))
    edit(raw / "sink" / "rig.toml", "391 W", "390 W")
    swept(raw, out)
    assert obstacles(out) == ["the setting geometry.conductivity has changed"]


def test_a_sign_off_survives_a_renaming_and_the_removal_of_the_old_folder(cli, raw, out):
    sign(raw, "a", manifest_of(out / "sink" / "a")["result_hash"])
    for suffix in (".csv", ".toml"):
        (raw / "sink" / f"a{suffix}").rename(raw / "sink" / f"c{suffix}")
    swept(raw, out)
    shutil.rmtree(out / "sink" / "a")
    swept(raw, out, force=True)
    signed = manifest_of(out / "sink" / "c")["signed"]
    assert (signed["obstacles"], signed["former_name"]) == ([], "sink/a")
    assert table(out / "sink" / "c" / signed["folder"] / "chf.csv")["run"][0] == "a"
    cli("verify", out, "--raw", raw)


def test_a_sign_off_that_is_copied_to_a_repeat_of_the_run_does_not_hold(raw, out):
    (raw / "sink" / "repeat.csv").write_bytes(log(seed=1))
    sign(raw, "repeat", manifest_of(out / "sink" / "a")["result_hash"])
    swept(raw, out)
    assert "a log or a table that it draws on has changed" in obstacles(out, "repeat")
