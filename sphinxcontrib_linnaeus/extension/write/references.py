"""The cross-references that Sphinx cannot resolve, or resolves badly, for algorithms."""

from collections import Counter
from typing import Any, cast

from docutils import nodes
from sphinx import addnodes
from sphinx.domains.math import MathDomain
from sphinx.transforms.post_transforms import SphinxPostTransform

from ...pages.project.anchors import unused
from ...pages.project.records import normalise_name
from ...pages.project.roster import numbered
from ..context import Context
from ..domain import LinnaeusDomain
from ..hiding import is_shown
from ..nodes import linnaeus_card
from ..project import Project
from ..read.collector import target_name


class ResolveReferences(SphinxPostTransform):
    """Take from Sphinx the references to numbers, and those in hidden text."""

    default_priority = 7  # before Sphinx resolves references

    def run(self, **kwargs: Any) -> None:
        domain = LinnaeusDomain.of(self.env)
        project = domain.project
        if project is None or not (project.roster.algorithms or project.hides):
            return
        is_root = self.document.get("docname") == self.config.root_doc
        if project.single and is_root and project.roster.algorithms:
            _assemble(self.document, project)
            domain.lend_labels(project)
        for node in list(self.document.findall(addnodes.pending_xref)):
            if project.hides and target_name(node) and not is_shown(project.app, node):
                # Hidden text may refer to hidden cards. Sphinx would resolve that too, and warn of them.
                node.replace_self(node.children)
            elif node["reftype"] in ("numref", "eq"):
                self._resolve_number(node, domain, project)

    def _resolve_number(self, node: addnodes.pending_xref, domain: LinnaeusDomain, project: Project) -> None:
        """Cards have numbers without `numfig`, and the same ones in every builder."""
        equations = cast(MathDomain, self.env.get_domain("math")).equations
        algorithm, name, template = None, normalise_name(node["reftarget"]), project.roster.format
        if node.get("refdomain") == "std":
            algorithm = domain.label_owner(name)
            template = node.astext() if node.get("refexplicit") else template
        elif node.get("refdomain") == "math" and node["reftarget"] not in equations:
            # A `math` block that has become an algorithm keeps its label.
            algorithm, template = project.roster.labelled.get(name), f"({template})"
        if algorithm:
            context = Context(project, node.get("refdoc", self.env.docname))
            title = algorithm.readable
            text = numbered(template, algorithm.number, title) if algorithm.number else title
            inline = nodes.inline(text, text, classes=["std", "std-numref"])
            node.replace_self(context.link(context.uri(algorithm.label), [inline]))


def _assemble(document: nodes.document, project: Project) -> None:
    """Note which documents a single page holds, and give each card an id that is its alone."""
    project.assembled = {node["docname"] for node in (document, *document.findall(addnodes.start_of_file))}
    counts = Counter(name for node in document.findall(nodes.Element) for name in node["ids"])
    for card in document.findall(linnaeus_card):
        anchor = card["anchor"]
        algorithm = project.roster.at.get((card["docname"], anchor))
        if algorithm and counts[anchor] > 1:
            counts[anchor] -= 1
            fresh = unused(f"algorithm-{anchor}", counts)
            counts[fresh] = 1
            card["ids"] = [fresh, *card["ids"][1:]]
            project.anchors[algorithm.label] = fresh


class RepairSinglePage(SphinxPostTransform):
    """From Sphinx 8.2, a reference on a single page is `#document-x#id`, which leads nowhere."""

    default_priority = 15  # after Sphinx resolves references

    def run(self, **kwargs: Any) -> None:
        project = LinnaeusDomain.of(self.env).project
        if project is None or project.assembled is None:
            return
        ours = {
            f"#document-{card['docname']}#{name}": card["ids"][0]
            for card in self.document.findall(linnaeus_card)
            for name in (card["anchor"], *card["ids"])
        }
        for reference in self.document.findall(nodes.reference):
            if anchor := ours.get(reference.get("refuri", "")):
                reference["refuri"] = f"#{anchor}"
