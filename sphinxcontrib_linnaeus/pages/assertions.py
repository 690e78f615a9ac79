"""What an author asserts of an algorithm, checked."""

from __future__ import annotations

from .comparison import verdict
from .pieces import Mention, plain
from .roster import Card
from .schedules import schedules_differ
from .site import Site


def same_as_fault(site: Site, algorithm: Card) -> str | None:
    """Why the author's assertion fails."""
    if algorithm.written.same_as is None:
        return None
    if not algorithm.written.same_as:
        return ":same-as: is empty; give another algorithm's label"
    other = site.roster.find(algorithm.written.same_as)
    if other is None:
        return f":same-as: {site.roster.unknown(algorithm.written.same_as)}"
    if other is algorithm:
        return f":same-as: names {algorithm.label!r} itself; give another algorithm's label"
    for label in (algorithm.label, other.label):
        if reason := site.reason(label):
            return f":same-as: cannot be checked, because {label!r} is not classified: {reason}"
    comparison = site.catalogue.comparisons[algorithm.label, other.label]
    analyses = {label: site.catalogue.placements[label].analysis for label in (algorithm.label, other.label)}
    if links := [e.link for e in comparison.explanations if e.link.scope == "equivalent"]:
        if not schedules_differ(links, analyses):
            return None
        varying = "; ".join(
            f"in {label!r}, {', '.join(name.text for name in analysis.frozen) or 'nothing'}"
            for label, analysis in analyses.items()
        )
        return (
            f"{algorithm.label!r} is equivalent to {other.label!r} only once varying coefficients are held "
            f"constant; their schedules do not match. What varies: {varying}."
        )

    def name(mention: Mention) -> str:
        return repr(mention.label)

    verb = "could not be shown to be" if comparison.undecided else "is not"
    reason = plain(verdict(comparison, analyses), name)
    return f"{algorithm.label!r} {verb} equivalent to {other.label!r}. {reason}"
