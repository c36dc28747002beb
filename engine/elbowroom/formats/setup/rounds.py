"""Several sets of choices, such as one for each term. Each job then gets a place in every round."""

from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.forms.ranks import choice_blocks, rank_of_heading
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, Round, SideColumn, unused_name
from elbowroom.formats.setup.facts import ColumnFacts, Content, TableFacts
from elbowroom.formats.setup.gaps import choices_of
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.model.phrases import some_of

_MOST_ROUNDS = 12
_MOST_COLUMNS_TRIED = 200


def ask_about_rounds(draft: Draft) -> None:
    """In the first step, since the agents' table may be made from the choices."""
    rounds = _sets_of_choices(draft)
    if not 1 < len(rounds) <= _MOST_ROUNDS:
        return
    names = some_of([each.name for each in rounds], _MOST_ROUNDS)
    sentence = draft.step.sentence(f"There are choices for {names}. Each {draft.jobs.noun} gets")
    ways = choices_of({"each": "a place in each of these rounds", "one": "a place by one set of choices only"})
    if sentence.choose("rounds", "What the sets of choices are for", ways) == "each":
        draft.rounds = rounds


def _sets_of_choices(draft: Draft) -> list[Round]:
    columns = draft.jobs.columns[:_MOST_COLUMNS_TRIED]
    texts = [each for each in columns if each.facts.content == Content.TEXT and each.formula not in draft.naming]
    rounds: list[Round] = []
    for block in choice_blocks([column.heading for column in texts]):
        ranked = [texts[position] for _, position in sorted(zip(block.ranks, block.columns, strict=True))]
        if len(ranked) > 1:
            name = unused_name(block.name or f"Round {len(rounds) + 1}", [each.name for each in rounds])
            rounds.append(Round(name, ranked))
    return [each for each in rounds if _holds_choices(each, rounds)]


def _holds_choices(one: Round, all_sets: Sequence[Round]) -> bool:
    """ "Skill 1" and "Skill 2" are numbered too. But they speak of no rank, and no other set has their names."""
    first = one.columns[0]
    others = (other.columns[0].facts.keys for other in all_sets if other is not one)
    return bool(rank_of_heading(first.heading)) or any(first.facts.keys & keys for keys in others)


def place_in_rounds(draft: Draft) -> None:
    """Says of each agent which round it belongs to, and gives each job one agent of every round."""
    agents = draft.agents
    columns = [
        each for each in agents.columns if 1 < len(each.facts.values) <= _MOST_ROUNDS and not each.facts.is_unique
    ]
    choices = [Choice("", "in every round, each time with all its room")]
    choices += [Choice(each.formula, f"in the round that its {each.heading} names") for each in columns]
    usual = likely.first(columns, lambda column: _names_the_rounds(column, draft.rounds))
    sentence = draft.step.sentence(f"Each {agents.noun} runs")
    chosen = sentence.choose("rounds.of", f"When each {agents.noun} runs", choices, usual.formula if usual else "")
    column = agents.column(chosen)
    if column is None:
        column = _repeat_the_agents(draft)
    else:
        draft.rounds = [_as_the_column_has_it(draft, sentence, column, each) for each in draft.rounds]
        is_in_a_round = spelling.call("ISIN", column.formula, *(spelling.text(each.name) for each in draft.rounds))
        draft.allow_only(is_in_a_round, f"{column.heading} must be one of the rounds")
    draft.round_formula = column.formula
    draft.spent.add(column.formula)
    each = [draft.jobs.name_formula, column.formula]
    draft.add_limit("One in each round", {"measure": "jobs", "each": each, "at_most": "1", "hard": True})


def _names_the_rounds(column: SideColumn, rounds: Sequence[Round]) -> bool:
    return all(_value_for(column, each) for each in rounds)


def _value_for(column: SideColumn, wanted: Round) -> str | None:
    return likely.first(column.facts.values, lambda value: value.casefold() == wanted.name.casefold())


def _as_the_column_has_it(draft: Draft, parent: Sentence, column: SideColumn, wanted: Round) -> Round:
    sentence = draft.step.under(parent, "The choices for", Name(wanted.name), "are for those with")
    values = [Choice(value, value) for value in column.facts.values]
    label = f"The {column.heading} of {wanted.name}"
    value = sentence.choose(f"rounds.is.{wanted.name}", label, values, _value_for(column, wanted))
    return replace(wanted, name=value or wanted.name)


def _repeat_the_agents(draft: Draft) -> SideColumn:
    """Returns their new column, which names the round."""
    agents = draft.agents
    names = [each.name for each in draft.rounds]
    table = draft.add_typed_table("Rounds", [["Round"], *([name] for name in names)])
    entry = draft.recipe["agents"]
    own_name = entry["name"]
    own_names = agents.names.cells
    agents.repeat_for_each(TableFacts(table, draft.entries[table], [ColumnFacts("Round", names)]))
    agents.names = ColumnFacts("", [f"{own}, {name}" for own in own_names for name in names])
    rounds = agents.columns[-1]
    entry["for_each"] = table
    entry["name"] = f'{own_name} & ", " & {rounds.formula}'
    if "values_of" in agents.table.entry:
        _keep_to_their_own_rounds(draft, own_name, rounds.formula)
    return rounds


def _keep_to_their_own_rounds(draft: Draft, name: str, round_formula: str) -> None:
    """Where only the choices tell who the agents are, one that nobody chose for a round does not run in it."""
    chosen = [{key for column in each.columns for key in column.facts.keys} for each in draft.rounds]
    if all(keys == chosen[0] for keys in chosen):
        return
    are_named = []
    for each in draft.rounds:
        table = draft.unused_table_name(f"Choices for {each.name}")
        values_of = {**draft.agents.table.entry["values_of"], "columns": [column.heading for column in each.columns]}
        draft.entries[table] = {"values_of": values_of}
        found = spelling.call("LOOKUP", spelling.text(table), '"Name"', '"Name"', name)
        are_named.append(f"NOT(ISBLANK({found}))")
    draft.allow_only(by_round(draft.rounds, round_formula, are_named), "Only in a round for which somebody chose it")


def by_round(rounds: Sequence[Round], round_formula: str, formulas: Sequence[str]) -> str:
    """The formula of whichever round the agent is in."""
    formula = formulas[-1]
    for each, own in reversed(list(zip(rounds[:-1], formulas[:-1], strict=True))):
        formula = spelling.call("IF", f"{round_formula} = {spelling.text(each.name)}", own, formula)
    return formula
