"""The manual's examples run, its links lead somewhere, and what is generated is current.

A block whose first line is `# file: NAME` is saved under that name. Any other TOML block must be a valid run file.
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
        r"^```(sh|python|toml|csv)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("bash") is None, reason="the examples are for bash")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, request):
    campaign = tmp_path / "lab" / "synthetic_heat_sink"
    campaign.mkdir(parents=True)
    for name in ("rig.toml", "g228_t30.csv"):
        shutil.copy(RIG.with_name(name), campaign)
    shutil.copy(ROOT / "raw_data" / "qu_mudawar_2004.points.csv", campaign.parent)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, text in blocks(page):
        if named := re.match("# file: (.*)", text):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        elif language == "toml":
            (tmp_path / "run.toml").write_text(text, encoding="utf-8")
            load_rig(RIG, tmp_path / "run.toml")
        elif NRC.name not in text or NRC.exists():
            if "dryout process" in text:
                environment["PREFECT_API_URL"] = request.getfixturevalue("prefect_api")
            command = [
                *(["bash", "-e"] if language == "sh" else [sys.executable]),
                "-c",
                text.replace(NRC.name, str(NRC)),
            ]
            done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, text + done.stderr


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
