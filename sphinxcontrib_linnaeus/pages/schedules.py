"""Whether an equivalence that holds with coefficients held constant is spoilt by their schedules.

Only plain differences count. Schedules are compared as text, up to names and index letters, and a
coefficient without one may follow any.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ..results.analysis import Analysis
from ..results.links import Link

_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*\b(?!\()")
_INDEX = re.compile(r"\[[^\]]*\]")
_INDEX_LETTERS = frozenset("ijkn")
_OFFSET = re.compile(r"(\d+ [-+] )?[a-z]( [-+] \d+)?|-\(\d+ - [a-z]\)")


class _Schedules:
    def __init__(self, analysis: Analysis) -> None:
        self.varying = {name.text for name in analysis.frozen}
        rows = {
            _INDEX.sub("", name.text): _INDEX.sub("", definition.text)
            for name, role, definition in analysis.symbols
            if definition and (role == "varying" or (role == "defined" and "[" in name.text))
        }
        self.shapes = {name: _NAME.sub("_", text) for name, text in rows.items()}
        self.recurrences = {self.shapes[name] for name, text in rows.items() if name in _NAME.findall(text)}
        #: The index itself, where a coefficient is written in terms of it.
        self.indices = (self.varying & _INDEX_LETTERS) - rows.keys()


def _differ(link: Link, source: _Schedules, target: _Schedules) -> bool:
    for name, value in ((setting.name.text, setting.value.text) for setting in link.settings):
        used = set(_NAME.findall(value))
        if name not in target.varying and used & source.varying:
            return True
        if name in target.indices and used & source.indices and not _OFFSET.fullmatch(value):
            return True
        if name in target.shapes and source.shapes.get(value, target.shapes[name]) != target.shapes[name]:
            return True
    return all(end.shapes or end.indices for end in (source, target)) and (
        source.recurrences != target.recurrences
    )


def schedules_differ(links: Sequence[Link], analyses: Mapping[str, Analysis]) -> bool:
    """`links` are the two directions of an equivalence."""
    schedules = {label: _Schedules(analysis) for label, analysis in analyses.items()}
    return any(_differ(link, schedules[link.source], schedules[link.target]) for link in links)
