"""Words for the pairs that have one value, which `choices` and `fair` count."""

from decimal import Decimal

from elbowroom.model.decimals import unscale
from elbowroom.model.instance import Instance
from elbowroom.query.wording import Amount, Wording
from elbowroom_app.language.figures import count, plural
from elbowroom_app.language.ranked_choices import Ladder, ladder_of

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


def pairs_at(words: Wording, gain: int, number: int | None) -> str:
    """Such as "first choices", "3 students with an unchosen project" or "1 order with value 5"."""
    instance = words.instance
    scaled = instance.sign * gain
    ladder = ladder_of(instance)
    if ladder and scaled in ladder.choices[: len(ORDINALS)]:
        return _counted(f"{ORDINALS[ladder.choices.index(scaled)]} choice", number)

    pairs = _counted("place" if instance.takes_several else words.job_noun, number)
    if ladder and scaled == ladder.last_resort:
        return f"{pairs} with an unchosen {words.agent_noun}"
    return f"{pairs} with {words.pair_noun} {words.value(unscale(scaled, instance.value_decimals))}"


def choice_at(instance: Instance, ladder: Ladder | None, value: Amount) -> str:
    """Such as "second choice". It is empty unless the value is that of a ranked choice."""
    scaled = Decimal(str(value)).scaleb(instance.value_decimals)
    choices = ladder.choices if ladder else []
    return next((f"{ordinal} choice" for ordinal, cost in zip(ORDINALS, choices, strict=False) if cost == scaled), "")


def _counted(noun: str, number: int | None) -> str:
    return plural(noun) if number is None else count(number, noun)
