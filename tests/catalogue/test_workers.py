"""Forked workers end with their build, however that ends."""

import os
import signal
import subprocess
import sys

import pytest

SCRIPT = """
import os, time
from sphinxcontrib_linnaeus.catalogue.workers import Workers

def job(number):
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(600)

Workers(3).map(job, range(1000), "")
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="workers are forked")
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL"])
def test_no_worker_outlives_a_build_that_is_ended(ending):
    with subprocess.Popen([sys.executable, "-c", SCRIPT], stdout=subprocess.PIPE) as build:
        workers = {int(build.stdout.readline()) for _ in range(3)}
        build.send_signal(getattr(signal, ending))
        try:
            # The pipe closes only when the last process that holds it has gone.
            rest, _ = build.communicate(timeout=60)
        except subprocess.TimeoutExpired:
            for worker in workers:
                os.kill(worker, signal.SIGKILL)
            raise
    assert (len(workers), rest) == (3, b"")
