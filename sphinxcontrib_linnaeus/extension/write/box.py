"""The search box on a page, or a note in its place. A site without one gets none of its files."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from docutils import nodes
from sphinx.transforms.post_transforms import SphinxPostTransform

from ...pages.text.messages import _
from ...pages.text.pieces import plain, say
from ..domain import LinnaeusDomain
from ..nodes import linnaeus_html
from ..read.box import SearchDirective, linnaeus_box

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment

_FOLDER = "linnaeus-box"
_OPENING = '<form class="linnaeus-ask"'
_SPLITTING = r"""x_{k+1} = \prox_{tf}(y_k - u_k) \\
y_{k+1} = \prox_{tg}(x_{k+1} + u_k) \\
u_{k+1} = u_k + x_{k+1} - y_{k+1}"""


def _interactive(app: Sphinx) -> bool:
    """Tell whether a worker can start, as it cannot from a single page, a help file or a serialized site."""
    project = LinnaeusDomain.of(app.env).project
    packed = getattr(app.builder, "embedded", False) or hasattr(app.builder, "implementation")
    return bool(project and project.site and not packed)


def _default_examples() -> list[tuple[str, str]]:
    return [
        (_("A training loop"), "v <- mu*v - lr*grad_f(w)\nw <- w + v"),
        (_("Two gradients"), r"x_{k+1} = x_k - 2\eta \nabla f(x_k) + \eta \nabla f(x_{k-1})"),
        (_("A splitting"), _SPLITTING),
    ]


def _form(group: str, examples: Sequence[tuple[str, str]]) -> str:
    words = {
        "python": _("Loading Python, about 14 MB, once…"),
        "package": _("Loading the library…"),
        "searching": _("Searching…"),
        "relating": _("Looking for relatives…"),
        "done": _("Done."),
        "stopped": _("Stopped."),
        "unloaded": _("The search could not be loaded. Check the connection, and try again."),
        "failed": _("The search failed on these equations."),
        "file": _("The search needs a web server: it cannot run in a page that is opened as a file."),
    }
    buttons = " ".join(
        f'<button type="button" value="{escape(text)}">'
        f"{escape(caption or plain(say(_('Example {number}'), number=number)))}</button>"
        for number, (caption, text) in enumerate(examples, 1)
    )
    return f"""{_OPENING} data-group="{escape(group)}" data-words="{escape(json.dumps(words))}">
<label>{escape(_("Update equations, in LaTeX or plain text"))}
<textarea rows="5" required spellcheck="false" autocapitalize="off" autocomplete="off"
 placeholder="x &lt;- x - t*grad_f(x)"></textarea></label>
<p class="linnaeus-try">{escape(_("Try:"))} {buttons}</p>
<p class="linnaeus-controls"><button type="submit" disabled>{escape(_("Identify"))}</button>
<button type="button" name="stop" hidden>{escape(_("Stop"))}</button>
<progress max="4" aria-label="{escape(_("Progress"))}" hidden></progress> <output></output>
<a hidden>{escape(_("Link to this answer"))}</a></p>
<noscript><p>{escape(_("The search needs JavaScript."))}</p></noscript>
<div class="linnaeus-card linnaeus-answer" hidden></div>
</form>
"""


class ResolveBoxes(SphinxPostTransform):
    default_priority = 499  # before the other directives

    def run(self, **kwargs: Any) -> None:
        project = LinnaeusDomain.of(self.env).project
        if project is None:
            return
        for node in list(self.document.findall(linnaeus_box)):
            content: nodes.Element
            if _interactive(project.app):
                form = _form(node["wanted"].text, node["examples"] or _default_examples())
                content = linnaeus_html(chunks=[form])
            else:
                note = _("The web edition has a box here that identifies an algorithm from its equations.")
                content = nodes.paragraph("", "", nodes.emphasis("", note))
            node.replace_self(nodes.container("", content))


def _install(app: Sphinx, env: BuildEnvironment) -> Iterable[str]:
    project, folder = LinnaeusDomain.of(env).project, Path(app.outdir, "_static", _FOLDER)
    if project and _interactive(app):
        if groups := {
            wanted.text for _doc, wanted, _origin in project.roster.wanted if wanted.kind == "search"
        }:
            from .bundle import write_bundle

            write_bundle(project, sorted(groups), folder)
        else:
            shutil.rmtree(folder, ignore_errors=True)
    return ()


def _link(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    if _OPENING in (context.get("body") or ""):
        # The answers have formulas. This comes before the math renderer looks.
        context["has_maths_elements"] = True
        app.add_css_file(f"{_FOLDER}/box.css")
        app.add_js_file(f"{_FOLDER}/box.js", loading_method="defer")


def setup(app: Sphinx) -> None:
    # No page holds it: the worker reads it from a file.
    app.add_config_value("linnaeus_runtime", None, "", types=(str, type(Path()), type(None)))
    app.add_directive("algorithm-search", SearchDirective)
    app.add_post_transform(ResolveBoxes)
    app.connect("env-get-updated", _install, priority=950)
    app.connect("html-page-context", _link, priority=401)
