"""Warnings. Each has the type `linnaeus` and a subtype, either of which `suppress_warnings` can name."""

from typing import Literal

from sphinx.util import logging

_logger = logging.getLogger("sphinxcontrib_linnaeus")

Subtype = Literal[
    "unclassified", "duplicate", "same_as", "known_as", "title", "reference", "library", "config", "external"
]


def warn(subtype: Subtype, message: str, location: str | None = None) -> None:
    _logger.warning("%s", message, type="linnaeus", subtype=subtype, location=location)


def note(message: str) -> None:
    _logger.info("%s", message)
