import hashlib
import json
import shutil

import pytest

from dryout.tables import to_csv
from tests.lab.earlier import rehash
from tests.labs import contents, edit, table


def change_one_digit(path):
    content = bytearray(path.read_bytes())
    place = next(i for i in range(len(content) * 2 // 3, len(content)) if content[i] in b"123456")
    content[place] += 1
    path.write_bytes(content)


def test_the_manifest_has_every_hash_and_the_settings_with_their_defaults(raw, out):
    manifest = json.loads((out / "sink" / "a" / "manifest.json").read_bytes())
    for key, folder, names in (
        ("inputs", raw / "sink", ["a.csv", "rig.toml"]),
        ("outputs", out / "sink" / "a", ["steps.csv", "chf.csv", "tests.csv", "budget.csv"]),
    ):
        assert manifest[key] == {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in names}
    assert (manifest["format"], manifest["settings"]["chf"]["rise"]) == (2, "5 K")
    assert manifest["software"].keys() >= {"dryout", "CoolProp", "numpy", "pint"}
    assert not any(str(raw.parent).encode() in content for content in contents(out).values())


def test_a_moved_lab_verifies_and_is_left_as_it_was(cli, raw, out, tmp_path):
    moved = shutil.move(raw.parent, tmp_path / "elsewhere")
    before = contents(moved)
    assert "3 of 3 checks passed" in cli("verify", moved / "out", "--raw", moved / "raw").out
    assert contents(moved) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "raw/sink/a.csv",
        "raw/sink/rig.toml",
        "out/sink/b/steps.csv",
        "out/sink/b/chf.csv",
        "out/sink/b/tests.csv",
        "out/chf_points.csv",
        "out/chf_points.parquet",
        "out/benchmark/scores.csv",
    ],
)
def test_one_changed_byte_is_found_and_its_file_is_named(cli, raw, out, name):
    change_one_digit(raw.parent / name)
    assert f"{raw.parent / name} changed" in cli("verify", out, "--raw", raw, status=1).out


def test_a_changed_setting_is_named(cli, raw, out):
    edit(raw / "sink" / "rig.toml", "391 W", "380 W")
    said = cli("verify", out / "sink" / "a", "--raw", raw, status=1).out
    assert "setting geometry.conductivity changed from 391 W/(m*K) to 380 W/(m*K)" in said


def test_a_table_that_was_changed_along_with_its_hashes_is_found_by_recomputing(cli, raw, out):
    folder = out / "sink" / "a"
    for name in ("chf.csv", "tests.csv"):
        (folder / name).write_bytes(to_csv(table(folder / name).assign(q_eff=1.9e6)))
    rehash(folder, CoolProp="6.6.0")
    said = cli("verify", out, "--raw", raw, status=1).out
    assert "chf.csv does not match the recomputed table: row 1, q_eff is 19" in said
    assert "tests.csv does not match the recomputed table: row 1, q_eff is 19" in said
    assert "chf_points.csv does not match" in said
    assert "software CoolProp changed from 6.6.0" in said


def test_results_of_reduce_verify_too(cli, raw, tmp_path):
    cli("reduce", raw / "sink" / "a.csv", "--rig", raw / "sink" / "rig.toml", "--out", tmp_path / "out", "--no-report")
    assert sorted(contents(tmp_path / "out" / "a")) == [
        "budget.csv",
        "chf.csv",
        "manifest.json",
        "steps.csv",
        "tests.csv",
    ]
    assert "1 of 1" in cli("verify", tmp_path / "out", "--raw", raw / "sink").out
