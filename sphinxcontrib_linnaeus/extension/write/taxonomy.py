"""The taxonomy as nodes: the diagrams of the families, and then its chapters."""

from __future__ import annotations

from docutils import nodes

from ...pages.figures import family_figures
from ...pages.messages import _, ngettext
from ...pages.outline import Chapter, chapters, contents, summary
from ...pages.pieces import Sentence
from ...pages.taxonomy import family_id
from ..context import Context
from .diagram import can_draw, figure, legend
from .taxonomy_parts import linnaeus_heading, part

#: A page shows this many diagrams before a fold.
_IN_VIEW = 16


def taxonomy_nodes(context: Context) -> list[nodes.Node]:
    if not context.algorithms:
        return [context.paragraph((_("This project documents no algorithm yet."),))]
    words = {
        "label": _("Filter by name, alias or oracle"),
        "found": _("Showing {count} of {total}"),
        "none": _("Nothing matches."),
    }
    root = part("taxonomy", **words)
    if context.catalogue.families:
        root += context.paragraph(summary(context.project))
        root += _diagrams(context) if can_draw(context) else context.blocks([contents(context.project)])
        note = _(
            "Each family below opens with its first member’s transfer function in subgradients."
            " The settings in a sentence are those of the more general algorithm, or of the first member."
        )
        root += context.paragraph((note,), "guide")
    root += [_chapter(context, chapter) for chapter in chapters(context.project)]
    return [root]


def _diagrams(context: Context) -> list[nodes.Node]:
    drawn, entries = family_figures(context.project)
    figures = [figure(each, context) for each in drawn]
    if context.web and len(rest := figures[_IN_VIEW:]) > 1:
        more = ngettext("{count} more diagram", "{count} more diagrams", len(rest))
        figures[_IN_VIEW:] = [context.fold(more.replace("{count}", str(len(rest))), rest)]
    result = part("diagrams")
    result += [*legend(entries), *figures]
    return [result]


def _heading(context: Context, text: Sentence, depth: int) -> linnaeus_heading:
    return linnaeus_heading("", "", *context.inline(text), depth=depth, permalink=_("Link to this family"))


def _chapter(context: Context, chapter: Chapter) -> nodes.Node:
    group = part("group")
    group += _heading(context, (chapter.title,), 1)
    for label, heading, words, blocks in chapter.taxa:
        if heading:
            section = part("taxon", key=label, words=words)
            if context.docname == context.project.taxonomy_page:
                section["ids"].append(family_id(label))
            section += _heading(context, heading, 2)
        else:
            section = part("stray", words=words)
        section += context.blocks(blocks)
        group += section
    return group
