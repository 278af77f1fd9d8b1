import subprocess
import sys

import pytest

_STOPPED_IN_A_FINALIZER = """
import signal, sys, time
from dryout.cli import example, main

class Unlucky:
    def __del__(self):
        signal.raise_signal(stop)
        time.sleep(0)

def run(arguments):
    Unlucky()
    for _ in range(600):
        time.sleep(0.05)
    return 0

stop, example.run = getattr(signal, sys.argv[1]), run
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(stop, signal.default_int_handler)
sys.exit(main(["example", "unused"]))
"""


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_a_stop_that_lands_in_a_finalizer_still_stops_the_command(stop):
    command = [sys.executable, "-c", _STOPPED_IN_A_FINALIZER, stop]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (130, "dryout: interrupted\n")
