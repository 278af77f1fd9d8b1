"""`dryout review`: check, decide and sign off in the browser, and watch a run live."""

import argparse
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

from dryout.cli.console import say
from dryout.cli.sweeping import add_output_arguments, duration, request_of
from dryout.errors import UsageError
from dryout.lab.campaigns import find_lab
from dryout.lab.runs import RIG_FILE
from dryout.store.contents import stored_contents


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("raw", type=Path, metavar="RAW", help="the folder of campaigns; saving writes <run>.toml there")
    add_output_arguments(parser)
    parser.add_argument("--table", type=Path, metavar="FILE", help="Groeneveld's look-up table, for the benchmark")
    parser.add_argument(
        "--quiet-for",
        type=duration,
        default="1min",
        metavar="TIME",
        help="a run is live until its logs have not changed for this long (default: %(default)s)",
    )
    parser.add_argument("--port", type=int, default=0, help="default: any that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(arguments: argparse.Namespace) -> int:
    request = request_of(arguments)
    if not find_lab(request.raw, request.out).campaigns:
        raise UsageError(f"{request.raw} has no campaign: a folder with a {RIG_FILE} and logs.")
    if request.table and not request.table.is_file():
        raise UsageError(f"--table {request.table}: there is no such file.")
    if not request.table and (contents := stored_contents(request.out)) and contents.look_up_table:
        raise UsageError(
            f"The benchmark in {request.out} used a look-up table. Give it as --table, or it would be lost."
        )

    from dryout.review.desk import Desk
    from dryout.review.server import ReviewServer

    server = ReviewServer(Desk(request), arguments.port)
    say(server.address)
    say("Whoever has this address can decide and sign off. Ctrl-C stops.")
    if not arguments.no_browser:  # on a thread, since some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.run()
    return 0
