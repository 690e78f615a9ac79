"""Where a reader's browser gets Python and python-flint from."""

import json
import os
from pathlib import Path

from sphinx.application import Sphinx

from ..logs import warn

#: A wheel is built for one release line of Pyodide, so these change together.
PYODIDE = "314.0.8"
FLINT = "0.9.0"
WHEEL = f"python_flint-{FLINT}-cp314-cp314-pyemscripten_2026_0_wasm32.whl"

CDN = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE}/full/"
FILES = "pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json", "python_stdlib.zip", WHEEL
FOLDER = "runtime"


def runtime_files(app: Sphinx) -> dict[str, bytes]:
    """Return the worker's settings, and the files that the site is to serve. A bad setting is warned of."""
    value = app.config.linnaeus_runtime
    address, files = CDN, {}
    if isinstance(value, str) and ("://" in value or value.startswith("//")):
        address = value.rstrip("/") + "/"
    elif value and isinstance(value, (str, os.PathLike)):
        folder = Path(app.confdir, value)
        if missing := [name for name in FILES if not (folder / name).is_file()]:
            message = f"linnaeus_runtime: the folder {os.fspath(value)!r} lacks {', '.join(missing)}"
            warn("config", f"{message}; put Pyodide {PYODIDE} and the wheel there, or give an address")
        else:
            address = f"{FOLDER}/"  # relative to the box's own files
            files = {address + name: (folder / name).read_bytes() for name in FILES}
    # Where the worker finds no `wheel`, Pyodide installs the `requirement`.
    wheel = None if address == CDN else WHEEL
    settings = {"address": address, "wheel": wheel, "requirement": f"python-flint=={FLINT}"}
    return files | {"runtime.json": json.dumps(settings).encode()}
