"""What an author asserts of an algorithm, checked."""

from __future__ import annotations

from ..results.comparison import Account
from .attribution import chosen_entry, declined
from .comparison import verdict
from .pieces import Mention, plain
from .roster import Card, suggestion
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


def known_as_fault(site: Site, algorithm: Card) -> str | None:
    """Why the name that the author chose is not given."""
    typed = algorithm.written.known_as
    if typed is None or declined(algorithm):
        return None
    name = chosen_entry(algorithm, site.options.known)
    if name is None:
        hint = suggestion(typed, site.options.known) or "give an entry's name, or none"
        return f":known-as: the library has no entry {typed!r}; {hint}"
    placement = site.catalogue.placements.get(algorithm.label)
    if placement is None:
        return None if site.problem(algorithm) else ":known-as: cannot be checked with :no-classify:"
    if placement.rejected is None:
        return None
    return f":known-as: {algorithm.label!r} cannot be called {name!r}. {_why(placement.rejected, site)}"


def _why(account: Account, site: Site) -> str:
    analyses = {label: placement.analysis for label, placement in site.catalogue.placements.items()}
    return plain(verdict(account, analyses), lambda mention: repr(mention.label))
