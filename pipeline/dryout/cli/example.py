"""`dryout example`: write the example lab."""

import argparse
from pathlib import Path

from dryout.errors import UsageError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write it")


def run(arguments: argparse.Namespace) -> int:
    from dryout.simulate.example import example_lab
    from dryout.store.files import write_files

    folder: Path = arguments.folder
    files = example_lab()
    for name, content in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != content:
            raise UsageError(f"{folder / name} exists and would be overwritten. Choose another folder.")
    write_files(folder, files)
    print(f"Wrote the example lab to {folder}. Its logs are synthetic. Next: dryout process {folder} --out reports")
    return 0
