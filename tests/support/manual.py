"""The project's own manual, built as a user builds it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from filelock import FileLock

ROOT = Path(__file__).parents[2]
STORED = ROOT / "docs/_build/doctrees/linnaeus/cache"


def run(*command, **options):
    """Run a command that must succeed, and return what it printed."""
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, errors="replace", timeout=1200, **options
    )
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


def build_manual(builder, tmp_path_factory):
    """All builds of one test run share their doctrees, and start from any results that `make docs` has
    stored.

    Those are kept by the digest of the code and the request, so they cannot be stale. Workers take turns.
    """
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = base / "manual"
    options = "-q", "-W", "--keep-going", "-b", builder, "-d", folder / "doctrees"
    with FileLock(base / "manual.lock"):
        if STORED.is_dir() and not folder.exists():
            shutil.copytree(STORED, folder / "doctrees/linnaeus/cache")
        if not (done := folder / f"{builder}.done").exists():
            run(sys.executable, "-m", "sphinx", *options, ROOT / "docs", folder / builder)
            done.touch()
    return folder / builder
