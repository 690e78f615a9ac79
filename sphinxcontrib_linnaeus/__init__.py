"""Read optimization algorithms from their update equations, and link the equivalent ones."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata

    from .api.algorithm import Algorithm, parse
    from .api.errors import NotationError
    from .api.relations import Comparison, Relation, Taxonomy, check, classify, compare, search

__all__ = [
    "Algorithm",
    "Comparison",
    "NotationError",
    "Relation",
    "Taxonomy",
    "check",
    "classify",
    "compare",
    "parse",
    "search",
]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Set up the extension. The import is late so that the rest of the package works without Sphinx."""
    from .extension import setup as register

    return register(app)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "setup"]


# Type checkers would take any misspelled name for granted if they saw this.
if not TYPE_CHECKING:

    def __getattr__(name):
        """Import the API on first use, so that a build pays for neither it nor SymPy."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = {"Algorithm": "algorithm", "parse": "algorithm", "NotationError": "errors"}
        return getattr(import_module(f".api.{module.get(name, 'relations')}", __name__), name)
