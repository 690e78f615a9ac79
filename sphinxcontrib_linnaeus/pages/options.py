"""What a card says of the options of its algorithm."""

from collections.abc import Iterator, Sequence

from ..results.catalogue import OptionSetting
from .near import near_sentence
from .text import sentences
from .text.blocks import Block, Items, Paragraph, paragraph
from .text.messages import _
from .text.pieces import Sentence, comma_list, say


def flattened(
    settings: Sequence[OptionSetting], *above: OptionSetting
) -> Iterator[tuple[OptionSetting, ...]]:
    """Yield each setting that changes the algorithm, after those that it stands under."""
    for setting in settings:
        if not setting.idle:
            yield (*above, setting)
        yield from flattened(setting.further, *above, setting)


def outcome(setting: OptionSetting) -> Sentence:
    if setting.problem:
        return say(_("Not classified: {reason}."), reason=setting.problem.message)
    if setting.near and not (setting.name and setting.name.is_close):
        return near_sentence(setting.near)
    return sentences.known_as(setting.name, None) if setting.name else say(_("No name was found."))


def option_blocks(settings: Sequence[OptionSetting]) -> Iterator[Block]:
    items = [
        paragraph(
            _("With {options}: {outcome}"),
            options=comma_list([each.option for each in path]),
            outcome=outcome(path[-1]),
        )
        for path in flattened(settings)
    ]
    if items:
        yield Paragraph(say(_("That is with every option off.")), "lead")
        yield Items(tuple(items), "options")
