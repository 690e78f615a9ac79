"""The Sphinx extension. In: directives and conf.py. Out: pages, warnings and linnaeus.json.

Pages are recorded when read, classified once, and filled in when written.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._version import __version__

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata


def setup(app: Sphinx) -> ExtensionMetadata:
    from . import settings
    from .build import Build
    from .domain import AlgoRole, LinnaeusDomain
    from .read.collector import AssignGroups, CollectAlgorithms, complete_record
    from .read.directives import (
        AlgorithmDirective,
        CompareDirective,
        GroupDirective,
        SearchDirective,
        TaxonomyDirective,
        VariantsDirective,
    )
    from .read.rescue import KeepRejected
    from .write import assets, visitors
    from .write.references import RepairSinglePage, ResolveReferences
    from .write.resolving import ResolveDirectives

    app.require_sphinx((7, 4))
    settings.register(app)
    visitors.register(app)
    assets.setup(app)

    app.add_domain(LinnaeusDomain)
    app.add_directive("algorithm", AlgorithmDirective)
    # For a project whose primary domain has an `algorithm` of its own.
    app.add_directive_to_domain(LinnaeusDomain.name, "algorithm", AlgorithmDirective)
    app.add_directive("algorithm-taxonomy", TaxonomyDirective)
    app.add_directive("algorithm-compare", CompareDirective)
    app.add_directive("algorithm-variants", VariantsDirective)
    app.add_directive("algorithm-search", SearchDirective)
    app.add_directive("algorithm-group", GroupDirective)
    app.add_role("algo", AlgoRole())

    for reading in (AssignGroups, CollectAlgorithms, KeepRejected):
        app.add_transform(reading)
    app.connect("doctree-read", complete_record, priority=600)
    for transform in (ResolveReferences, RepairSinglePage, ResolveDirectives):
        app.add_post_transform(transform)
    Build(app)

    # No env_version: it would show in the search index of a project without algorithms. The domain has one.
    return {"version": __version__, "parallel_read_safe": True, "parallel_write_safe": True}
