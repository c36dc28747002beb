"""Who the jobs are, and who the agents: the table, a noun, the names, further tables about them, and copies."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from elbowroom.formats.forms.labels import near_duplicates
from elbowroom.formats.forms.ranks import rank_of_heading
from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.options import MAX_UNIT_LENGTH
from elbowroom.formats.plurals import capitalised
from elbowroom.formats.recipes.members import joined_headings
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, Members, SideColumn, other_side
from elbowroom.formats.setup.facts import ColumnFacts, Content, TableFacts
from elbowroom.formats.setup.formula_gaps import headings_of, write_formula
from elbowroom.formats.setup.gaps import (
    FORMULA,
    choices_of,
    choose_column,
    choose_heading,
    table_choices,
)
from elbowroom.formats.setup.operands import Offer, choose_operand, nothing
from elbowroom.formats.setup.sentences import Choice, GapKind, Name, Sentence
from elbowroom.formats.setup.table_reading import read_table
from elbowroom.formats.sheets import match_key, tidy
from elbowroom.formats.vocabulary import is_identifier, role_of, side_word, words_of
from elbowroom.model.instance import MAX_JOBS
from elbowroom.model.phrases import some_of

TYPED = Choice("#typed", "a list that I type")
_Key = tuple[SideColumn, ColumnFacts]  # The members' column of a join, and the other table's
_COUNT_WORDS = "quantity qty count number available copies stock pallets pieces anzahl"
_MOST_JOINS = 20
_MOST_COPIES = 100
_MOST_LOOKALIKES = 30
_LOOKALIKES_IN_SIGHT = 3


def ask_about_members(draft: Draft, side: str) -> None:
    field = f"{side}s"
    sentence = draft.step.sentence("Each row of")
    table = _choose_table(draft, sentence, side)
    sentence.say("is one")
    noun = _write_noun(sentence, side, table)
    naming = draft.step.sentence(f"Each {noun} is named by")
    table = read_table(draft, table)

    members = Members(side, table, noun, [SideColumn(side, column, table.name) for column in table.columns])
    draft.sides[side] = members
    entry: dict[str, Any] = {"table": table.name}
    draft.recipe[field] = entry
    joins = _joins(draft, members)
    if repeating := _for_each(draft, members):
        entry["for_each"] = repeating
    entry["name"] = _choose_name(draft, naming, members)
    entry["noun"] = noun
    if joins:
        entry["join"] = joins
    if copies := _copies(draft, members):
        entry["copies"] = copies
    else:
        _namesakes(draft, naming, members, entry)
    _near_duplicates(draft, members, members.column(entry["name"]))


def _choose_table(draft: Draft, sentence: Sentence, side: str) -> TableFacts:
    tables = draft.material.tables
    candidates = _likeliest_tables(draft, side)
    default = candidates[0].name if candidates else TYPED.value
    choices = [*table_choices(tables), TYPED]
    chosen = sentence.choose(f"{side}s.table", "Their table", choices, None if candidates[1:] else default)
    return draft.table_called(chosen or default) or _typed_list(draft, sentence, side)


def _likeliest_tables(draft: Draft, side: str) -> list[TableFacts]:
    """Several, if nothing tells them apart. The first then stands in until the user has chosen."""
    if side == JOB:
        tables = [table for table in draft.material.tables if not table.source]
        tables.sort(key=lambda table: -table.row_count)
        tests = [_may_list_the_jobs, _has_choices, lambda table: not _has_capacities(table)]
    else:
        made = [table for table in draft.material.tables if table.source in draft.tables]
        tables = draft.spare_tables() or made[:1]
        tests = [partial(_lists_what_is_chosen, draft), _is_not_of_time_off, _has_capacities, _names_each_row]
    tests += [partial(_is_called_as, side), lambda table: not _is_called_as(other_side(side), table)]
    for test in tests:
        tables = list(filter(test, tables)) or tables
    return tables


def _lists_what_is_chosen(draft: Draft, table: TableFacts) -> bool:
    chosen = {key for each in draft.jobs.columns if rank_of_heading(each.heading) for key in each.facts.keys}
    listings = (column for column in table.columns if column.is_unique and not column.is_numeric)
    return any(likely.share_among(chosen, column.keys) >= likely.MOSTLY for column in listings)


def _is_not_of_time_off(table: TableFacts) -> bool:
    return not likely.is_of_time_off(table.name)


def _is_called_as(side: str, table: TableFacts) -> bool:
    return any(side_word(words, side) for words in (table.name, table.columns[0].heading))


def _may_list_the_jobs(table: TableFacts) -> bool:
    """A table that is called "jobs" may have several of one name."""
    return _names_each_row(table) or bool(side_word(table.name.rstrip("0123456789"), JOB))


def _has_choices(table: TableFacts) -> bool:
    return any(rank_of_heading(column.heading) for column in table.columns)


def _names_each_row(table: TableFacts) -> bool:
    """A list of pairs does not."""
    has_an_id = any(is_identifier(column.heading) and column.is_unique for column in table.columns)
    return has_an_id or any(likely.is_nearly_unique(column) for column in table.columns[:2])


def _has_capacities(table: TableFacts) -> bool:
    return any(column.is_numeric and role_of(column.heading) == "capacity" for column in table.columns)


def _typed_list(draft: Draft, parent: Sentence, side: str) -> TableFacts:
    sentence = draft.step.under(parent, "Their names, one to a line:")
    typed = sentence.write(f"{side}s.names", f"The names of the {side}s", kind=GapKind.LINES, is_required=True)
    names = list(filter(None, map(tidy, typed.splitlines()))) or ["Anywhere" if side == AGENT else "Anything"]
    name = draft.add_typed_table(f"Typed {side}s", [["Name"], *([name] for name in names)])
    return TableFacts(name, draft.entries[name], [ColumnFacts("Name", names)])


def _write_noun(sentence: Sentence, side: str, table: TableFacts) -> str:
    usual = likely.noun(table) or ("person" if side == JOB and _has_ranked_choices(table) else "")
    gap = f"{side}s.noun"
    typed = tidy(sentence.typed(gap, usual or side))
    fault = f"Keep it to {MAX_UNIT_LENGTH} characters." if len(typed) > MAX_UNIT_LENGTH else ""
    sentence.write(gap, "Your word for one of them", usual or side, placeholder=side, fault=fault)
    return typed if typed and not fault else side


def _has_ranked_choices(table: TableFacts) -> bool:
    return sum(bool(rank_of_heading(each.heading)) and each.content == Content.TEXT for each in table.columns) > 1


def _choose_name(draft: Draft, sentence: Sentence, members: Members) -> str:
    gap = f"{members.side}s.name"
    by_number = Choice(f"{members.side}[#row]", "the number of its row", "Or")
    usual = _likely_names(draft, members)
    choices = [*(Choice(each.formula, each.heading) for each in members.columns[:100]), by_number, FORMULA]
    if members.table.source:  # Its column has no heading that the user knows.
        choices[0] = Choice(choices[0].value, "that name")
    default = spelling.cell(members.side, usual.heading) if usual else by_number.value
    chosen = sentence.choose(gap, "The column of names", choices, default)

    column = members.column(chosen)
    if column is None:
        prefix = f"{capitalised(members.noun)} "
        members.names = ColumnFacts("", [f"{prefix}{row + 1}" for row in range(len(members.columns[0].facts.cells))])
        numbered = f"{spelling.text(prefix)} & {by_number.value}"
        if chosen == by_number.value:
            return numbered
        example = f'{members.side}[Code] & "!"'
        formula = write_formula(sentence, f"{gap}.formula", "The name’s formula", example, headings_of([members]))
        return formula or numbered

    draft.naming.add(column.formula)
    members.names = column.facts
    others = [each for each in members.columns if each is not column]
    sentence.say("and")
    title = _title_beside(draft, members, column)
    usual_second = _second_part(column, others) or title
    second = choose_column(sentence, f"{gap}.2", "More of the name", others, usual_second, "nothing else")
    if second is None:
        return column.formula
    draft.naming.add(second.formula)
    between = " " if _are_parts_of_a_name(column, second) or second is title else ", "
    parts = zip(column.facts.cells, second.facts.cells, strict=True)
    members.names = ColumnFacts("", [f"{one}{between}{other}" for one, other in parts])
    return f"{column.formula} & {spelling.text(between)} & {second.formula}"


def _title_beside(draft: Draft, members: Members, code: SideColumn) -> SideColumn | None:
    """Unless a grid or another table knows them by their codes, which a longer name would no longer match."""
    own = [column for column in members.columns if column is not code and column.key is None]
    title = likely.title_column(code.facts, [column.facts for column in own], members.noun)
    if title is None:
        return None
    for table in (each for each in draft.material.tables if not each.source):
        cells = [each for each in table.columns if not rank_of_heading(each.heading)]  # A choice may give any column.
        if table.name == members.table.name:
            cells = [each for each in cells if each.heading != code.heading]
        # Small numbers meet by chance.
        labels = [each.item_keys for each in cells if not each.is_numeric or _may_refer_to(members, code, each)]
        labels.append(frozenset(match_key(each.heading) for each in table.columns))
        if not all(map(code.facts.keys.isdisjoint, labels)):
            return None
    return likely.first(own, lambda column: column.facts is title)


def _may_refer_to(members: Members, code: SideColumn, column: ColumnFacts) -> bool:
    return column.heading == code.heading or likely.says(column.heading, f"{members.noun} {members.nouns} current")


def _likely_names(draft: Draft, members: Members) -> ColumnFacts | None:
    """Numbers that happen to differ, such as capacities, are not the names if the jobs' choices mean another column."""
    usual = likely.name_column(members.table)
    if members.side == JOB or (usual is not None and usual.content == Content.TEXT):
        return usual
    labels = [label for each in draft.jobs.columns if rank_of_heading(each.heading) for label in each.facts.values]
    texts = [column for column in members.table.columns if column.content == Content.TEXT and column.is_unique]
    return likely.first(texts, lambda column: likely.meant_among(labels, column)) or usual


def _are_parts_of_a_name(one: SideColumn, other: SideColumn) -> bool:
    return likely.says(one.heading, "first given forename vorname") and likely.says(
        other.heading, "last family surname nachname"
    )


def _second_part(column: SideColumn, others: Sequence[SideColumn]) -> SideColumn | None:
    """A surname, or what tells apart the many rows of one name, such as the term of an activity."""
    texts = [each for each in others if each.facts.content == Content.TEXT and not each.facts.has_blanks]
    if surname := likely.first(texts, lambda other: _are_parts_of_a_name(column, other)):
        return surname
    if likely.is_nearly_unique(column.facts):
        return None
    cells = column.facts.cells
    return likely.first(texts, lambda other: len(set(zip(cells, other.facts.cells, strict=True))) == len(cells))


def _namesakes(draft: Draft, parent: Sentence, members: Members, entry: dict[str, Any]) -> None:
    counts = Counter(filter(None, members.names.cells))
    repeated = [name for name, count in counts.items() if count > 1]
    if repeated or draft.foresee(f"{members.side}s.namesakes"):
        entry["namesakes"] = True
    if repeated:
        parent.remark = f"Several rows are called {some_of(repeated, 3)}. They stay apart, and get a number."


def _near_duplicates(draft: Draft, members: Members, names: SideColumn | None) -> None:
    if names is None or names.key is not None:
        return
    table = members.table
    groups = near_duplicates(filter(None, names.facts.cells))
    pairs = [(usual, other) for usual, *others in groups for other in others]
    ways = choices_of({"": f"are two {members.nouns}", "one": f"are one {members.noun}"})
    for number, (usual, other) in enumerate(pairs[:_MOST_LOOKALIKES]):
        fold = "More names that look alike" if number >= _LOOKALIKES_IN_SIGHT else ""
        sentence = draft.step.sentence(Name(usual), "and", Name(other), "look alike. They", fold=fold)
        if not sentence.choose(f"{members.side}s.alike.{other}", f"What {other} is beside {usual}", ways, ""):
            continue
        if "values_of" in table.entry:
            draft.replace(table.source, other, usual)
            continue
        draft.replace(table.name, other, usual)
        draft.entries[table.name] = {"keep_latest": {"of": names.heading}, **draft.entries[table.name]}
        sentence.remark = "The later row counts."


def _joins(draft: Draft, members: Members) -> list[dict[str, Any]]:
    joins: list[dict[str, Any]] = []
    for number in range(1, _MOST_JOINS + 1):
        others = [table for table in draft.material.tables if table.name not in draft.tables]
        if not others:
            break
        gap = f"{members.side}s.join.{number}"
        sentence = draft.step.sentence(f"More about each {members.noun} is in")
        usual = likely.first(draft.spare_tables(), lambda table: _belongs_to(draft, members, table))
        choices = [*nothing("no other table"), *table_choices(others)]
        chosen = sentence.choose(gap, f"Further table {number}", choices, usual.name if usual else "")
        table = draft.table_called(chosen)
        if table is None:
            sentence.fold = _more(members)
            break
        if join := _join(draft, sentence, gap, members, read_table(draft, table)):
            joins.append(join)
    return joins


def _belongs_to(draft: Draft, members: Members, table: TableFacts) -> bool:
    """It has a row for most of them, under the same heading, and is not about the other side."""
    keys = likely.join_keys([column.facts for column in members.columns], table)
    if keys is None or keys[0].heading.casefold() != keys[1].heading.casefold():
        return False
    if not _identifies_the_same(members, table, *keys):
        return False
    if members.side == AGENT:
        return True
    agents = draft.table_called(draft.foresee("agents.table")) or likely.first(draft.spare_tables(), _has_capacities)
    if agents is None:
        return not _is_called_as(AGENT, table)
    names = likely.name_column(agents)
    return agents is not table and (names is None or likely.share_among(keys[1].keys, names.keys) < likely.MOSTLY)


def _identifies_the_same(members: Members, table: TableFacts, own: ColumnFacts, key: ColumnFacts) -> bool:
    """Two lists may both count their rows from 1, or have some skills in common, and yet be about other things."""
    own_names = likely.name_column(members.table)
    names = likely.name_column(table)
    if own is own_names or key is names:
        return not key.is_numeric or not any(each.is_unique and not each.is_numeric for each in table.columns)
    if own_names is not None and names is not None and not names.is_numeric and own_names.keys.isdisjoint(names.keys):
        return is_identifier(key.heading) and not key.is_numeric
    return True


def _join(draft: Draft, sentence: Sentence, gap: str, members: Members, table: TableFacts) -> dict[str, Any] | None:
    usual, usual_key = likely.join_keys([column.facts for column in members.columns], table) or (None, None)
    sentence.say("in the row whose")
    key = choose_heading(sentence, f"{gap}.key", f"The column of {table.name} to match", table, usual_key)
    default = likely.first(members.columns, lambda column: column.facts is usual)
    own = _choose_own_key(sentence, f"{gap}.is", members, default)
    if key is None or own is None:
        return None
    keys = [(own, key)]
    if not key.is_unique or draft.foresee(f"{gap}.key.2"):
        keys += _second_key(sentence, gap, members, table)
    _bring_in(draft, sentence, members, table, keys)
    join: dict[str, Any] = {"table": table.name}
    for field, (own, key) in zip(("on", "and_on"), keys, strict=False):
        join[field] = own.heading if _have_one_heading(own, key) else [own.heading, key.heading]
    return join


def _choose_own_key(sentence: Sentence, gap: str, members: Members, default: SideColumn | None) -> SideColumn | None:
    sentence.say(f"is the {members.noun}’s")
    return choose_column(sentence, gap, f"The {members.noun}’s column to match", members.columns, default)


def _second_key(sentence: Sentence, gap: str, members: Members, table: TableFacts) -> list[_Key]:
    """One column may not tell the rows apart, as a last name does not."""
    sentence.say("and whose")
    key = choose_heading(sentence, f"{gap}.key.2", f"A second column of {table.name} to match", table, nothing="—")
    if key is None:
        return []
    usual = likely.first(members.columns, lambda column: _have_one_heading(column, key))
    own = _choose_own_key(sentence, f"{gap}.is.2", members, usual)
    return [(own, key)] if own else []


def _have_one_heading(own: SideColumn, key: ColumnFacts) -> bool:
    return own.heading.casefold() == key.heading.casefold()


def _bring_in(draft: Draft, sentence: Sentence, members: Members, table: TableFacts, keys: Sequence[_Key]) -> None:
    """The table's columns become the members' own, as the recipe will have them."""
    wanted = [tuple(map(match_key, cells)) for cells in zip(*(own.facts.cells for own, _ in keys), strict=True)]
    found = list(zip(*(key.cells for _, key in keys), strict=True))
    row_of = {tuple(map(match_key, cells)): row for row, cells in enumerate(found) if all(cells)}
    rows = [row_of.get(each) for each in wanted]
    repeated = [key for own, key in keys if _have_one_heading(own, key)]
    brought = [column for column in table.columns if column not in repeated]
    own_headings = [column.heading for column in members.columns]
    headings = joined_headings(own_headings, [column.heading for column in brought], table.name)
    draft.naming.update(own.formula for own, _ in keys)
    for column, heading in zip(brought, headings, strict=True):
        cells = ["" if row is None else column.cells[row] for row in rows]
        members.columns.append(SideColumn(members.side, ColumnFacts(heading, cells), table.name, keys[0][0]))
        if any(column is key for _, key in keys):
            draft.naming.add(members.columns[-1].formula)
    strangers = [" ".join(found[row]) for row in sorted(set(row_of.values()).difference(rows))]
    if strangers:
        sentence.remark = f"No {members.noun} has {some_of(strangers, 3)}, so such rows are left out."


def _for_each(draft: Draft, members: Members) -> str:
    """The name of a table, such as one of terms, for each of whose rows they all count once."""
    is_rounds = members.side == AGENT and bool(draft.rounds)
    others = [
        table
        for table in draft.material.tables
        if table.name not in draft.tables and table.row_count * members.table.row_count <= MAX_JOBS
    ]
    if is_rounds or not others:
        return ""
    sentence = draft.step.sentence("Each row counts once for each row of")
    choices = [*nothing("no other table"), *table_choices(others)]
    table = draft.table_called(sentence.choose(f"{members.side}s.for_each", "The table to repeat by", choices, ""))
    if table is None:
        sentence.fold = _more(members)
        return ""
    members.repeat_for_each(read_table(draft, table))
    return table.name


def _copies(draft: Draft, members: Members) -> str:
    sentence = draft.step.sentence("Each row stands for")
    usual = _likely_copies(draft, members)
    offer = Offer([members.side], first=nothing(f"one {members.noun}"))
    copies = choose_operand(draft, sentence, f"{members.side}s.copies", "How many of each row", offer, usual or "")
    if copies:
        sentence.say(f"{members.nouns}, all alike.")
    elif not any(_may_count_copies(draft, column) for column in members.columns):
        sentence.fold = _more(members)
    column = members.column(copies.formula)
    if column is not None and column.key is not None and column.facts.has_blanks:
        sentence.remark = f"Without a row in {column.table}, there is none."
        return spelling.call("IFBLANK", copies.formula, "0")
    return copies.formula


def _likely_copies(draft: Draft, members: Members) -> SideColumn | None:
    """A small count, where another column says how large each is."""
    # "Available cores" counts something else than the machines.
    known = {*_COUNT_WORDS.split(), *members.noun.split(), *members.nouns.split(), "of", "in", "on", "hand"}
    named = [each for each in members.columns if _is_called_a_count(each) and known.issuperset(words_of(each.heading))]
    counts = [each for each in named if likely.are_counts(each.facts, _MOST_COPIES)]
    others = [each for each in members.columns if each not in counts]
    if not likely.with_role(others, "size", "capacity"):
        return None
    return likely.first(counts, lambda each: each.formula not in draft.proposed.values())


def _may_count_copies(draft: Draft, column: SideColumn) -> bool:
    """Whatever its heading, since that may be in any language."""
    is_free = column.formula not in draft.naming and column.formula not in draft.proposed.values()
    is_unknown = role_of(column.heading) in (None, "size") and not is_identifier(column.heading)
    is_in_a_grid = draft.proposed.get("value.grid", "").startswith(f"{column.side}[#")
    is_a_count = is_free and is_unknown and not is_in_a_grid and likely.are_counts(column.facts, MAX_JOBS)
    return is_a_count or _is_called_a_count(column)


def _is_called_a_count(column: SideColumn) -> bool:
    return column.facts.is_numeric and likely.says(column.heading, _COUNT_WORDS)


def _more(members: Members) -> str:
    return f"More tables about the {members.nouns}, or several of each"
