"""Stored results, altered to look as another dryout would have written them."""

import hashlib
import json

from dryout.lab.software import SOURCE
from dryout.store.manifest import TABLES, result_hash
from dryout.tables import to_csv
from tests.labs import table

_SINCE_FORMAT_2 = ["test", "changed", "x_in", "U_x_in", "kind", "approach", "mode"]


def manifest_of(folder):
    return json.loads((folder / "manifest.json").read_bytes())


def rehash(folder, **software):
    """Make the manifest agree with the tables as they are now."""
    manifest = manifest_of(folder)
    tables = [name for name in TABLES if (folder / name).exists()]
    manifest["outputs"] = {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in tables}
    manifest["result_hash"] = result_hash(manifest["outputs"])
    manifest["software"] |= software
    (folder / "manifest.json").write_text(json.dumps(manifest))


def as_format_1(folder, steps=lambda frame: frame, chf=lambda frame: frame, decisions=()):
    """`steps` and `chf` change those tables. The steps that are left are numbered from 1."""
    (folder / "tests.csv").unlink()
    renumbered = steps(table(folder / "steps.csv")).assign(step=lambda frame: range(1, len(frame) + 1))
    for name, frame in (("steps.csv", renumbered), ("chf.csv", chf(table(folder / "chf.csv")))):
        (folder / name).write_bytes(to_csv(frame.drop(columns=_SINCE_FORMAT_2, errors="ignore")))
    manifest = manifest_of(folder) | {"format": 1, "key": "of another dryout"}
    manifest["settings"]["decision"] = list(decisions)
    del manifest["pins"], manifest["signed"], manifest["summary"]["tests"], manifest["summary"]["kind"]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    rehash(folder, **{SOURCE: "0" * 12})
    return manifest_of(folder)["result_hash"]
