"""The `dryout` command.

Each subcommand is a module with `add_arguments(parser)` and `run(arguments) -> exit status`. They import the
heavy libraries inside `run`, so that help and idle calls are quick.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from dryout import __version__
from dryout.cli.console import tolerating_closed_pipes
from dryout.cli.interrupts import keeping_interrupts
from dryout.errors import DryoutError

_COMMANDS = {
    "process": "reduce a lab's new and changed runs, benchmark them and write the reports",
    "reduce": "reduce single runs, without Prefect",
    "review": "check runs, decide and sign off in the browser, and watch a run live",
    "inspect": "show what a logger file holds",
    "init": "draft a rig file from a log",
    "benchmark": "score the correlations on measured CHF, heat transfer or pressure drop",
    "predict": "CHF, wall temperature and pressure drop by every correlation, for a planned test",
    "fit": "refit the constants of a correlation",
    "compare": "set the results of campaigns side by side",
    "verify": "check stored results against the raw files and recompute them",
    "serve": "process new runs on a schedule",
    "example": "write the example lab",
}
_INTERRUPTED = 130
# At Python's 700, much of the time to import the numerical libraries goes on searching for garbage.
_ALLOCATIONS_PER_COLLECTION = 50_000


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page cannot show every name
            stream.reconfigure(errors="backslashreplace")
    # No matrix here is large, and the idle threads of NumPy's OpenBLAS spin on cores that have other work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)  # nor is there any point in a last search
    with tolerating_closed_pipes(), keeping_interrupts():
        return _run(_parser(words).parse_args(words))


def _run(arguments: argparse.Namespace) -> int:
    try:
        return int(arguments.handler(arguments))
    except KeyboardInterrupt:
        print("dryout: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except Exception as error:
        if getattr(arguments, "debug", False):
            raise
        print(f"dryout: {_explain(error)}", file=sys.stderr)
        return error.exit_status if isinstance(error, DryoutError) else 1


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--debug", action="store_true", default=argparse.SUPPRESS, help="show tracebacks")
    parser = argparse.ArgumentParser(
        prog="dryout",
        description="From the raw logs of a flow-boiling rig to an audited, benchmarked critical heat flux.",
        epilog="Exit status: 0 all done; 1 a run or check failed; 2 the call or the rig file is wrong.",
        parents=[common],
    )
    parser.add_argument("--version", action="version", version=f"dryout {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    chosen = next((word for word in words if not word.startswith("-")), None)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, parents=[common])
        if name == chosen:
            module = import_module(f"dryout.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(handler=module.run)
    return parser


def _explain(error: Exception) -> str:
    if isinstance(error, DryoutError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    return f"a fault in dryout itself ({type(error).__name__}: {error}). Add --debug to see where."
