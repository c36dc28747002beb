"""Ranked choices: where they stand, how they name an agent, and what each is worth."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from elbowroom.formats.forms.labels import KnownNames
from elbowroom.formats.forms.ranks import rank_of_heading
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.facts import ColumnFacts
from elbowroom.formats.setup.gaps import choices_of, choose_column, write_number
from elbowroom.formats.setup.listing import SEPARATORS
from elbowroom.formats.setup.operands import grid_columns, grid_formula
from elbowroom.formats.setup.rounds import by_round
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import is_identifier
from elbowroom.model.phrases import counted, some_of

_MOST_CHOICES = 50
_MOST_LABELS_ASKED = 10
_MOST_LABELS_EXPLAINED = 100
_MOST_COLUMNS_TRIED = 60
_LABEL_ENDS = (" - ", " – ", ": ", " (", ". ", " ")


@dataclass(frozen=True)
class Ranks:
    formula: str  # 1 for a first choice, and blank for an agent that was not chosen
    count: int
    columns: Sequence[SideColumn]


@dataclass(frozen=True)
class RankedValue:
    formula: str = ""
    sense: str = "min"


def likely_choice_columns(draft: Draft) -> list[SideColumn]:
    """In order: by their headings, or else those whose cells name agents."""
    free = [each for each in draft.jobs.columns if each.formula not in draft.spent | draft.naming]
    if ranked := [column for column in free if rank_of_heading(column.heading)]:
        # Of two columns with one rank, the first counts.
        by_rank = {rank_of_heading(column.heading): column for column in reversed(ranked)}
        return sorted(by_rank.values(), key=lambda column: rank_of_heading(column.heading) or 0)
    agents = draft.agents.columns
    known = [column.facts.keys for column in agents[:3] if _may_name_agents(draft, column)]
    # What both sides have, such as skills, describes them.
    of_both = {match_key(column.heading) for column in agents if column.formula not in draft.naming}
    naming = [
        column
        for column in free[:_MOST_COLUMNS_TRIED]
        if match_key(column.heading) not in of_both
        and any(likely.share_among(column.facts.item_keys, keys) > likely.MOSTLY for keys in known)
    ]
    if listing := [column for column in naming if column.facts.separator]:
        return listing[:1]
    return naming if len(naming) > 1 else []


def _may_name_agents(draft: Draft, column: SideColumn) -> bool:
    if column.formula in draft.naming:
        return True
    return column.facts.is_unique and (not column.facts.is_numeric or is_identifier(column.heading))


def ask_about_choices(draft: Draft, parent: Sentence) -> RankedValue:
    ranks = _in_rounds(draft, parent) if draft.rounds else _in_one_set(draft, parent)
    if ranks is None:
        return RankedValue()
    draft.spent.update(column.formula for column in ranks.columns)
    value = _worth_of_ranks(draft, parent, ranks)
    return RankedValue(_with_the_unchosen(draft, parent, ranks, value), value.sense)


def _in_one_set(draft: Draft, parent: Sentence) -> Ranks | None:
    usual = likely_choice_columns(draft)
    ways = {"columns": "a column for each choice", "cell": "one cell that lists them, the best first"}
    default = "cell" if len(usual) == 1 and usual[0].facts.separator else "columns"
    if grid := grid_columns(draft, draft.jobs):
        ways["grid"] = f"a column for each {draft.agents.noun}, with 1st, 2nd and so on"
        default = "grid"
    sentence = draft.step.under(parent, "They stand in")
    way = sentence.choose("choices", "Where the choices stand", choices_of(ways), default)
    if way == "grid":
        most = max(sum(map(bool, cells)) for cells in zip(*(column.facts.cells for column in grid), strict=True))
        return Ranks(spelling.call("ORDINAL", grid_formula(draft.jobs)), most, grid)
    if way == "cell":
        return _in_one_cell(draft, sentence, usual)
    return _in_columns(draft, sentence, usual)


def _in_rounds(draft: Draft, parent: Sentence) -> Ranks:
    for each in draft.rounds:
        headings = ", ".join(column.heading for column in each.columns)
        sentence = draft.step.under(parent, "For", Name(each.name), "they stand in", Name(headings))
    sets = [each.columns for each in draft.rounds]
    formula = by_round(draft.rounds, draft.round_formula, _positions_among(draft, sentence, sets))
    return Ranks(formula, max(map(len, sets)), [column for columns in sets for column in columns])


def _in_columns(draft: Draft, parent: Sentence, usual: Sequence[SideColumn]) -> Ranks | None:
    sentence = draft.step.sentence("The best first:", depth=parent.depth)
    columns: list[SideColumn] = []
    for number in range(1, _MOST_CHOICES + 1):
        free = [column for column in draft.jobs.columns if column not in columns]
        default = usual[number - 1] if number <= len(usual) else None
        no_more = "no more" if columns else ""
        column = choose_column(sentence, f"choices.{number}", f"Choice {number}", free, default, no_more)
        if column is None:
            break
        columns.append(column)
    if not columns:
        return None

    (formula,) = _positions_among(draft, parent, [columns])
    return Ranks(formula, len(columns), columns)


def _positions_among(draft: Draft, parent: Sentence, sets: Sequence[Sequence[SideColumn]]) -> list[str]:
    """For each set of columns, the formula for an agent's position among its cells."""
    columns = [column for own in sets for column in own]
    labels = list(dict.fromkeys(label for column in columns for label in column.facts.values))
    sentence = draft.step.sentence(f"Each gives the {draft.agents.noun}’s", depth=parent.depth)
    key, key_facts, usual_end = _choose_key(draft, sentence, labels)
    ends = {"": "alone", **{end: f"followed by “{end.strip() or 'a space'}” and more" for end in _LABEL_ENDS}}
    end = sentence.choose("choices.before", "What follows it", choices_of(ends), usual_end)
    _ask_about_strays(draft, parent, columns[0].table, labels, key_facts, end)

    def label_in(column: SideColumn) -> str:
        return spelling.call("TEXTBEFORE", column.formula, spelling.text(end)) if end else column.formula

    return [spelling.call("MATCH", key, *map(label_in, own)) for own in sets]


def _in_one_cell(draft: Draft, sentence: Sentence, usual: Sequence[SideColumn]) -> Ranks | None:
    sentence = draft.step.sentence("The cell is", depth=sentence.depth)
    column = choose_column(sentence, "choices.cell", "The cell", draft.jobs.columns, next(iter(usual), None))
    if column is None:
        return None
    sentence.say("with")
    separators = choices_of(SEPARATORS)
    separator = sentence.choose("choices.separator", "What is between them", separators, column.facts.separator or ";")
    sentence.say(f"between them. Each gives the {draft.agents.noun}’s")
    labels = column.facts.items(separator)
    key, key_facts, _ = _choose_key(draft, sentence, labels)
    _ask_about_strays(draft, sentence, column.table, labels, key_facts, "")
    most = 0
    for value in column.facts.values:
        items = [item for item in value.split(separator) if item.strip()]
        most = max(most, len(items))
    listed = spelling.call("TEXTSPLIT", column.formula, spelling.text(separator))
    return Ranks(spelling.call("MATCH", key, listed), most, [column])


def _choose_key(draft: Draft, sentence: Sentence, labels: Sequence[str]) -> tuple[str, ColumnFacts, str]:
    """The agents' column that the labels give, and what most likely follows it within a label."""
    keys = {column.formula: column.facts for column in draft.agents.columns[:_MOST_COLUMNS_TRIED]}
    keys[draft.agents.name_formula] = draft.agents.names
    starts = {end: {match_key(_before(label, end)) for label in labels} for end in ("", *_LABEL_ENDS)}

    def matches(formula: str, end: str) -> float:
        """Cutting a label must not make two agents one, so what counts is how many are found."""
        return len(starts[end] & keys[formula].keys)

    def fitness(formula: str) -> tuple[float, int]:
        exact = max(matches(formula, end) for end in starts)
        if exact == len(starts[""]):
            return exact, 1
        meant = likely.meant_among(labels, keys[formula])
        return max(exact, meant), exact > meant

    figures = [each for each in keys if keys[each].is_numeric and each in draft.spent - draft.naming]
    fitnesses = {formula: fitness(formula) for formula in keys if formula not in figures}
    usual = max(fitnesses, key=fitnesses.__getitem__)
    choices = [Choice(formula, facts.heading) for formula, facts in keys.items()]
    choices[-1] = Choice(draft.agents.name_formula, "whole name")
    label = f"How a choice names the {draft.agents.noun}"
    chosen = sentence.choose("choices.by", label, choices, usual if fitnesses[usual][0] else None) or usual
    draft.naming.add(chosen)
    return chosen, keys[chosen], max(starts, key=lambda end: matches(chosen, end))


def _before(label: str, end: str) -> str:
    return label.partition(end)[0].strip() if end else label


def _ask_about_strays(
    draft: Draft, parent: Sentence, table: str, labels: Sequence[str], known: ColumnFacts, end: str
) -> None:
    """Labels that name no agent. Where most name none, the fault is in the sentences above."""
    strays = [label for label in labels if match_key(_before(label, end)) not in known.keys]
    names = KnownNames(known.values)
    if len(strays) > max(_MOST_LABELS_ASKED, len(labels) // 2) and not _are_explained(strays, known):
        return
    choices = [Choice("", f"no {draft.agents.noun}"), *(Choice(name, name) for name in known.values)]
    for number, label in enumerate(strays):
        fold = "More choices that are spelt otherwise" if number >= _MOST_LABELS_ASKED else ""
        sentence = draft.step.sentence("The choice", Name(label), "means", depth=parent.depth, fold=fold)
        usual = names.meant_by(label)
        if meant := sentence.choose(
            f"choices.means.{label}", f"What {label} means", choices, usual.name if usual else ""
        ):
            draft.replace(table, label, meant)


def _are_explained(strays: Sequence[str], known: ColumnFacts) -> bool:
    """Whether most of the unknown labels still mean known ones, as where each has a number before the name."""
    return len(strays) <= _MOST_LABELS_EXPLAINED and likely.meant_among(strays, known) >= likely.MOSTLY * len(strays)


def _worth_of_ranks(draft: Draft, parent: Sentence, ranks: Ranks) -> RankedValue:
    plain = [str(rank) for rank in range(1, ranks.count + 1)]
    sentence = draft.step.under(parent, "From the first on, they count as")
    typed = sentence.typed("choices.costs")
    numbers = [spelling.number(each) for each in re.split(r"[,;\s]+", typed.strip(",; ")) if each]
    fault = ""
    if None in numbers or 0 < len(numbers) < ranks.count:
        fault = f"Give at least {counted(ranks.count, 'number')}, with commas between them."
    sentence.write("choices.costs", "What each choice counts as", placeholder=", ".join(plain), fault=fault)
    sentence.remark = "With 1, 4, 9 and so on, the plan works harder to avoid low choices."

    draft.choice_values = plain if fault or not numbers else [str(number) for number in numbers]
    if draft.choice_values == plain:
        return RankedValue(ranks.formula)
    rows = [[str(rank), value] for rank, value in enumerate(draft.choice_values, 1)]
    table = draft.add_typed_table("Typed choices", [["Choice", "Counts as"], *rows])
    formula = spelling.call("LOOKUP", spelling.text(table), '"Counts as"', '"Choice"', ranks.formula)
    are_points = Decimal(draft.choice_values[0]) > Decimal(draft.choice_values[-1])
    return RankedValue(formula, "max" if are_points else "min")


def _with_the_unchosen(draft: Draft, parent: Sentence, ranks: Ranks, value: RankedValue) -> str:
    jobs = draft.jobs
    agents = draft.agents
    worst = Decimal(draft.choice_values[-1]) if draft.choice_values else Decimal(1)
    last_resort = "0" if value.sense == "max" else str(2 * worst)
    rows = zip(jobs.names.cells, *(column.facts.cells for column in ranks.columns), strict=True)
    silent = [name for name, *cells in rows if name and not any(cells)]

    sentence = draft.step.under(parent, f"Any other {agents.noun}")
    ways = choices_of({"": "is ruled out", "costs": "is a last resort, and counts as"})
    if sentence.choose("choices.other", f"What holds for any {agents.noun} that was not chosen", ways, ""):
        cost = write_number(sentence, "choices.other.number", "What a last resort counts as", last_resort)
        if silent:
            sentence.remark = f"So {some_of(silent)}, who chose nothing, can go anywhere."
        return spelling.call("IFBLANK", value.formula, cost or last_resort)
    if not silent:
        draft.conditions[value.formula] = f"Only a chosen {agents.noun}"
        return value.formula

    sentence = draft.step.under(parent, f"Each {jobs.noun} without a choice can go anywhere, which counts as")
    just_worse = "0" if value.sense == "max" else str(worst + 1)
    cost = write_number(sentence, "choices.none.number", "What it counts as where nothing was chosen", just_worse)
    sentence.remark = f"That is {some_of(silent)}."
    is_silent = spelling.call("AND", *(spelling.call("ISBLANK", column.formula) for column in ranks.columns))
    formula = spelling.call("IF", is_silent, cost or just_worse, value.formula)
    draft.conditions[formula] = f"Only a chosen {agents.noun}"
    return formula
