"""Keep the author's equations on the page where docutils rejects a directive before we see it."""

import re
from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform

_OPENING = re.compile(r"\s*\.\. +(?:linnaeus:)?algorithm *::")


class KeepRejected(SphinxTransform):
    """After an unknown option, say, the text survives only in docutils' error, which Sphinx removes."""

    default_priority = 720

    def apply(self, **kwargs: Any) -> None:
        if self.config.keep_warnings:
            return
        for message in self.document.parse_messages:
            typed = message.next_node(nodes.literal_block)
            if message.parent is not None and typed is not None and _OPENING.match(text := typed.astext()):
                kept = nodes.literal_block(text, text, language="none")
                message.parent.insert(message.parent.index(message), kept)
