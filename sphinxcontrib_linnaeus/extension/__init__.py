"""The Sphinx extension. In: directives and conf.py. Out: pages, warnings and linnaeus.json.

Pages are recorded when read, classified once, and filled in when written.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._version import __version__
from . import settings
from .build import Build
from .domain import AlgoRole, LinnaeusDomain
from .read import directives
from .read.collector import AssignGroups, CollectAlgorithms, KeepRejected, complete_record
from .write import assets, visitors
from .write.references import RepairSinglePage, ResolveReferences
from .write.resolving import ResolveDirectives

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata


def setup(app: Sphinx) -> ExtensionMetadata:
    app.require_sphinx((7, 4))
    settings.register(app)
    visitors.register(app)
    assets.setup(app)

    app.add_domain(LinnaeusDomain)
    app.add_directive("algorithm", directives.AlgorithmDirective)
    # For a project whose primary domain has an `algorithm` of its own.
    app.add_directive_to_domain(LinnaeusDomain.name, "algorithm", directives.AlgorithmDirective)
    app.add_directive("algorithm-taxonomy", directives.TaxonomyDirective)
    app.add_directive("algorithm-compare", directives.CompareDirective)
    app.add_directive("algorithm-variants", directives.VariantsDirective)
    app.add_directive("algorithm-search", directives.SearchDirective)
    app.add_directive("algorithm-group", directives.GroupDirective)
    app.add_role("algo", AlgoRole())

    for reading in (AssignGroups, CollectAlgorithms, KeepRejected):
        app.add_transform(reading)
    app.connect("doctree-read", complete_record, priority=600)
    for transform in (ResolveReferences, RepairSinglePage, ResolveDirectives):
        app.add_post_transform(transform)
    Build(app)

    # No env_version: it would show in the search index of a project without algorithms. The domain has one.
    return {"version": __version__, "parallel_read_safe": True, "parallel_write_safe": True}
