"""The manual's examples run, its links lead somewhere, and what is generated is current.

A block whose first line is `# file: NAME` is saved under that name, and one with `# from: NAME` quotes that file of the
example lab. Any other TOML block must be a valid run file. An `output` block quotes what the block before it printed.
Commands that never end, or that need a checkout, are in `console` blocks; other tests and `.ci/run` cover those.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

from docs.generate import generated
from dryout.rig import load_rig

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
RIG = ROOT / "raw_data" / "synthetic_heat_sink" / "rig.toml"
NRC = ROOT.parent / "shared" / "data" / "points" / "nrc_chf_public.csv"


def blocks(page):
    return re.findall(
        r"^```(sh|python|toml|csv|output)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def copy_example_files(page, lab):
    """Only the files that the page names, and one run for a page that processes the lab, so that this stays quick."""
    named = re.findall(r"[\w.]+\.(?:csv|toml)", page.read_text(encoding="utf-8"))
    for path in (ROOT / "raw_data").rglob("*"):
        if path.name in {*named, "g228_t30.csv"} or path == RIG:
            copy = lab / path.relative_to(ROOT / "raw_data")
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)


def assert_quotes(excerpt, source):
    for line in excerpt.splitlines():
        assert " ".join(line.split()) in " ".join(source.split()), f"{line!r} is not in\n{source}"


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("bash") is None, reason="the examples are for bash")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, request):
    copy_example_files(page, tmp_path / "lab")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = ""
    for language, text in blocks(page):
        if named := re.match("# file: (.*)", text):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        elif named := re.match("# from: (.*)", text):
            assert_quotes(text[named.end() :], (tmp_path / named[1]).read_text(encoding="utf-8"))
        elif language == "output":
            assert_quotes(text, printed)
        elif language == "toml":
            (tmp_path / "run.toml").write_text(text, encoding="utf-8")
            load_rig(RIG, tmp_path / "run.toml")
        elif NRC.name not in text or NRC.exists():
            if "dryout process" in text:
                environment["PREFECT_API_URL"] = request.getfixturevalue("prefect_api")
            shell = ["bash", "-e"] if language == "sh" else [sys.executable]
            command = [*shell, "-c", text.replace(NRC.name, str(NRC))]
            done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
            assert done.returncode == 0, text + done.stderr
            printed = done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], anchor


def test_generated_files_are_current():
    stale = [name for name, text in generated().items() if (ROOT / name).read_text(encoding="utf-8") != text]
    assert not stale, "run `make docs`"


def test_the_json_schema_accepts_a_rig_file_and_refuses_an_unknown_key():
    schema, rig = json.loads((ROOT / "schemas" / "rig.schema.json").read_bytes()), tomllib.loads(RIG.read_text())
    jsonschema.validate(rig, schema)
    with pytest.raises(jsonschema.ValidationError, match="fluids"):
        jsonschema.validate(rig | {"fluids": "Water"}, schema)
