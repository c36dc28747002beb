"""Plans side by side, by how many first, second and further choices each gives, or how many pairs at each value."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from elbowroom.analysis.outcome import Outcome
from elbowroom.model.decimals import unscale
from elbowroom.model.instance import Instance
from elbowroom.model.plan import teams_of
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.pairs_at import ORDINALS
from elbowroom_app.language.ranked_choices import ladder_of
from elbowroom_app.language.words import Words
from elbowroom_app.views.choices import NOT_PLACED, OUTSIDE_THEIR_CHOICES


@dataclass(frozen=True)
class CountRow:
    title: str
    counts: list[int | None]  # In each plan. `None` where there is no plan yet.


def count_rows(instance: Instance, outcomes: Sequence[Outcome | None]) -> list[CountRow]:
    """From the best value to the worst. The rows are the problem's, so they stay as they are while plans arrive."""
    counted = [None if outcome is None else _pairs_by_value(outcome) for outcome in outcomes]
    titles = _titles_of_choices(instance)
    values = {_unscaled(instance, scaled) for scaled in set(instance.scaled_values[instance.allowed].tolist())}
    for counts in counted:
        values.update(counts or ())  # An assumption may have brought in another.

    words = Words(instance)
    rows = []
    for value in sorted(values, reverse=instance.sense == "max"):
        title = titles.get(value) or f"{words.noun} {words.value(value)}"
        rows.append(CountRow(title, [None if counts is None else counts[value] for counts in counted]))
    return rows


def unplaced_row(instance: Instance, outcomes: Sequence[Outcome | None]) -> CountRow:
    title = "Places unfilled" if instance.takes_several else NOT_PLACED
    return CountRow(title, [None if outcome is None else outcome.plan.unplaced for outcome in outcomes])


def _pairs_by_value(outcome: Outcome) -> Counter[Decimal]:
    instance = outcome.instance
    counts: Counter[Decimal] = Counter()
    for job, team in enumerate(teams_of(outcome.plan)):
        for agent in team:
            if instance.allowed[agent - 1, job]:  # A forbidden pair has no value.
                counts[_unscaled(instance, int(instance.scaled_values[agent - 1, job]))] += 1
    return counts


def _titles_of_choices(instance: Instance) -> dict[Decimal, str]:
    ladder = ladder_of(instance)
    if ladder is None:
        return {}
    titles = {}
    for position, scaled in enumerate(ladder.choices):
        title = f"{ORDINALS[position]} choice" if position < len(ORDINALS) else f"choice {position + 1}"
        titles[_unscaled(instance, scaled)] = capitalised(title)
    if ladder.last_resort is not None:
        titles[_unscaled(instance, ladder.last_resort)] = OUTSIDE_THEIR_CHOICES
    return titles


def _unscaled(instance: Instance, scaled: int) -> Decimal:
    return Decimal(str(unscale(scaled, instance.value_decimals)))
