"""Questions in this instance's own terms, to show what the typed box understands."""

import re
from collections.abc import Sequence

from elbowroom.model.columns import Side
from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.heaps import IOI_OBJECTIVE
from elbowroom.query.merit import counts_places
from elbowroom.query.result import Result
from elbowroom_app.language.figures import figure, plural
from elbowroom_app.language.picks import Pick, Picks
from elbowroom_app.language.places import takes_one_place_each
from elbowroom_app.language.typed.column_index import columns_of
from elbowroom_app.language.typed.reader import understand
from elbowroom_app.language.words import Words

_MOST_PICKED = 300  # Each is a term in the answer's address.
_NAME_OF_A_PERSON = re.compile(r"\b(sur|fore|(first|last|given|family) ?)name", re.IGNORECASE)  # It makes no kinds.
_PLACES_IN_A_SHARE = 20
_MOST_TRIED = 3  # Columns of each side


def example_questions(result: Result) -> list[str]:
    instance = result.instance
    words = Words(result.instance)
    anchor = result.anchor
    extra = words.amount(instance.amount(5 * instance.size_step), "extra")
    general = [
        f"What if {instance.agents[0]} loses {words.amount(1) if counts_in_ones(instance) else '5%'}?",
        f"Where should {extra} go?",
        f"Which plan leaves room on every {words.limit_noun if words.limits.only_capacities else words.agent_noun}?",
        *_by_a_column(instance),
        *_by_a_period(instance),
    ]
    if not len(anchor):
        return general
    target = _target(result)
    job = int(instance.allowed.sum(axis=0).argmax())
    own = anchor.assignments[0, instance.places.of_job(job)]
    others = [agent for agent in range(len(instance.agents)) if agent not in own and instance.allowed[agent, job]]
    return [
        f"What does it take to get {words.beyond} {figure(target).replace('−', '-')}?",
        *(f"Why not {instance.jobs[job]} on {instance.agents[agent]}?" for agent in others[:1]),
        *general,
        "Show me really different plans",
    ]


def counts_in_ones(instance: Instance) -> bool:
    """The first agent has so few places that 5% of them is less than one."""
    return takes_one_place_each(instance) and instance.amount(instance.scaled_capacities[0]) < _PLACES_IN_A_SHARE


def _by_a_column(instance: Instance) -> list[str]:
    """Names and values can be anything, so an example is shown only if the reader takes it as it is meant."""
    sides: list[tuple[Side, str]] = [("job", "drop"), ("agent", "close")]
    for side, key in sides:
        picks = Picks(instance, side)
        columns = [column for column in columns_of(instance) if column.side == side and column.sorts_into_kinds]
        for column in sorted(columns, key=lambda each: not each.has_text)[:_MOST_TRIED]:
            pick = next(
                (each for each in picks.values(column.heading) if 1 < len(each.numbers) < len(picks.names)), None
            )
            if pick is None or pick.is_item or len(pick.numbers) > _MOST_PICKED:
                continue
            if _names_one_of(pick.value, instance.agents if side == "job" else instance.jobs):
                continue
            if _NAME_OF_A_PERSON.search(column.heading):
                continue
            for name in _names_of(pick, plural(getattr(instance.nouns, side))):
                question = f"What if we lose {name}?"
                if _is_read_as(question, instance, {(key, str(number)) for number in pick.numbers}):
                    return [question]
    return []


def _names_one_of(value: str, names: Sequence[str]) -> bool:
    """As a choice does, or the plan in use: "Drones", or "P07 - Drones". Such a column holds no kinds to lose."""
    parts = {part.strip().casefold() for part in (value, *re.split(r" [-–] |:", value))}
    return any(name.casefold() in parts for name in names)


def _names_of(pick: Pick, nouns: str) -> list[str]:
    """ "the MEng students" reads better than "Programme MEng"."""
    return [f"the {isolated(pick.value)} {nouns}", pick.title] if pick.value.isalpha() else [pick.title]


def _by_a_period(instance: Instance) -> list[str]:
    if instance.periods is None:
        return []
    period = len(instance.period_names) // 2
    agent = int(instance.capacities_by_period[period].argmax())
    away = {(f"capacity.{instance.capacity_numbers[agent, period] + 1}", "0")}
    for name in (instance.period_names[period], f"period {period + 1}"):
        question = f"What if {instance.agents[agent]} is away in {name}?"
        if _is_read_as(question, instance, away):
            return [question]
    return []


def _is_read_as(question: str, instance: Instance, terms: set[tuple[str, str]]) -> bool:
    try:
        understood = understand(question, instance, None)
    except InputError:
        return False
    return understood.is_sure and set(understood.readings[0].pairs) == {("budget", "0"), *terms}


def _target(result: Result) -> Number:
    """An objective worth asking for: halfway from the anchor's to the best that a little overload reaches."""
    gain = int(result.anchor.gain[0])
    stretched = result.heaps[IOI_OBJECTIVE]
    # Where places count first, that plan may fill more of them, and then nothing lies halfway.
    if len(stretched) and not counts_places(result.instance):
        halfway = (gain + int(stretched.gain[0])) // 2
        gain = max(gain, halfway)
    return result.instance.objective(gain)
