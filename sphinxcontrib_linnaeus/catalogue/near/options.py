"""What each option makes of an algorithm. It is read once for each, and not for their combinations."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...results.catalogue import OptionSetting
from ...results.source import Formula, Note, options_in
from ..algorithm import Algorithm
from ..names import Library
from ..workspace import Workspace
from . import near_matches


def option_settings(workspace: Workspace, library: Library, card: Algorithm) -> tuple[OptionSetting, ...]:
    """Switch each option on, together with those under which it stands."""
    seen: set[str] = set()

    def settings(algorithm: Algorithm, notes: Iterable[Note]) -> Iterator[OptionSetting]:
        new = {name: option for name, option in options_in(notes).items() if name not in seen}
        seen.update(new)
        found = (setting(algorithm, name, option) for name, option in new.items())
        return (each for each in found if each.further or not each.idle)

    def setting(off: Algorithm, name: str, option: Formula) -> OptionSetting:
        source = replace(off.source, options=(*off.source.options, name))
        algorithms, problems = workspace.read({card.label: source}, analysed=False)
        if problems:
            return OptionSetting(option, problem=problems[card.label])
        on = algorithms[card.label]
        further = tuple(settings(on, on.whole.system.scheme.notes))
        if on.key == off.key:
            return OptionSetting(option, idle=True, further=further)
        names = library.known_as(on).links
        near = near_matches(workspace, library, source, names)
        return OptionSetting(option, next(iter(names), None), next(iter(near), None), further=further)

    notes = card.analysis.notes if card.analysis and library.entries else ()
    key = "options", library.digest, card.digest, card.label
    return workspace.store.fetch(key, lambda: tuple(settings(card, notes))) if options_in(notes) else ()
