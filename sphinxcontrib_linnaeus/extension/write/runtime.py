"""Where a reader's browser gets Python and python-flint from."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..logs import warn

if TYPE_CHECKING:
    from sphinx.application import Sphinx

#: A wheel is built for one release line of Pyodide, so these change together.
PYODIDE = "314.0.8"
FLINT = "0.9.0"
WHEEL = f"python_flint-{FLINT}-cp314-cp314-pyemscripten_2026_0_wasm32.whl"

CDN = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE}/full/"
FILES = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
    "pyodide-lock.json",
    "python_stdlib.zip",
    WHEEL,
)
FOLDER = "runtime"


class Runtime(NamedTuple):
    #: Of a folder. A relative one is relative to the box's own files.
    address: str
    #: The files that the site is to serve from there.
    files: tuple[Path, ...] = ()

    def record(self) -> dict[str, str | None]:
        """Return the worker's settings. Where it finds no `wheel`, Pyodide installs the `requirement`."""
        wheel = None if self.address == CDN else WHEEL
        return {"address": self.address, "wheel": wheel, "requirement": f"python-flint=={FLINT}"}


def runtime(app: Sphinx) -> Runtime:
    """Return the configured runtime. A bad setting is left out, with a warning."""
    value = app.config.linnaeus_runtime
    if not value or not isinstance(value, (str, os.PathLike)):
        return Runtime(CDN)
    if isinstance(value, str) and ("://" in value or value.startswith("//")):
        return Runtime(value.rstrip("/") + "/")
    files = tuple(Path(app.confdir, value, name) for name in FILES)
    if missing := [file.name for file in files if not file.is_file()]:
        message = f"linnaeus_runtime: the folder {os.fspath(value)!r} lacks {', '.join(missing)}"
        warn("config", f"{message}; put Pyodide {PYODIDE} and the wheel there, or give an address")
        return Runtime(CDN)
    return Runtime(f"{FOLDER}/", files)
