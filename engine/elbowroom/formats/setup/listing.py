"""Cells that list several items: what stands between them, and how many two such cells share."""

from collections import Counter
from typing import NamedTuple

from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.facts import ColumnFacts, Content
from elbowroom.formats.setup.gaps import choices_of, choose_column
from elbowroom.formats.setup.sentences import Name, Sentence
from elbowroom.formats.sheets import match_key

SEPARATORS = {";": "semicolons", ",": "commas", "|": "bars", "/": "slashes", ">": "> signs", " ": "spaces"}
_LEAST_RECURRING = 0.3
_MOST_COLUMNS_TRIED = 30
_MOST_CELLS_LOOKED_AT = 200


class Listed(NamedTuple):
    side: str
    formula: str
    facts: ColumnFacts


def likely_separator(column: ColumnFacts, other: ColumnFacts) -> str:
    """Empty for single items. Spaces count only if words come again in other company, unlike the 3 of "Site 3"."""
    if column.separator or column.content != Content.TEXT or not any(" " in value for value in column.values):
        return column.separator
    cells = {match_key(value) for each in (column, other) for value in each.values[:_MOST_CELLS_LOOKED_AT]}
    counts = Counter(word for cell in cells for word in set(cell.split()))
    wanted = {word for item in other.item_keys for word in item.split() if word in counts}
    recurring = {word for word in wanted if counts[word] > 1 and word in column.word_keys}
    stems = {word for word in recurring if counts[word] == len(cells)}
    is_varied = len(recurring - stems) > 1 and likely.share_among(wanted - stems, recurring) > _LEAST_RECURRING
    return " " if is_varied else ""


def choose_items(draft: Draft, parent: Sentence, gap: str, listed: Listed, usual: str) -> str:
    """The formula for the list that each cell holds. `usual` is the separator to suggest."""
    noun = draft.sides[listed.side].noun
    sentence = draft.step.under(parent, f"The items of the {noun}’s", Name(listed.facts.heading), "have")
    label = f"What is between the {noun}’s items"
    separator = sentence.choose(f"{gap}.{listed.side}", label, choices_of(SEPARATORS), usual)
    sentence.say("between them.")
    return spelling.call("TEXTSPLIT", listed.formula, spelling.text(separator))


def choose_two_lists(draft: Draft, parent: Sentence, gap: str, one: Listed, other: Listed) -> tuple[str, str]:
    """They are said to be lists, so where neither has a sign between its items, it is spaces."""
    own_separator = likely_separator(one.facts, other.facts) or other.facts.separator or " "
    its_separator = likely_separator(other.facts, one.facts) or one.facts.separator or " "
    return choose_items(draft, parent, gap, one, own_separator), choose_items(draft, parent, gap, other, its_separator)


def likely_lists(draft: Draft) -> tuple[SideColumn, SideColumn] | None:
    """A column of the jobs and one of the agents that list the same kind of thing."""
    own, others = (_texts_of(draft, members.columns) for members in (draft.jobs, draft.agents))
    pairs = [(one, other) for one in own for other in others]
    alike = [pair for pair in pairs if likely.are_about_the_same(pair[0].heading, pair[1].heading)]
    return likely.first(alike, lambda pair: not pair[0].facts.word_keys.isdisjoint(pair[1].facts.word_keys))


def _texts_of(draft: Draft, columns: list[SideColumn]) -> list[SideColumn]:
    free = [each for each in columns[:_MOST_COLUMNS_TRIED] if each.formula not in draft.naming]
    return [each for each in free if each.facts.content == Content.TEXT]


def shared_items(draft: Draft, parent: Sentence, gap: str) -> str:
    """The formula for how many a job and an agent share. Empty while it is not answered."""
    jobs = draft.jobs
    agents = draft.agents
    usual, its_usual = likely_lists(draft) or (None, None)
    sentence = draft.step.under(parent, f"The lists are the {jobs.noun}’s")
    own = choose_column(sentence, f"{gap}.of.job", f"The {jobs.noun}’s list", jobs.columns, usual)
    sentence.say(f"and the {agents.noun}’s")
    other = choose_column(sentence, f"{gap}.of.agent", f"The {agents.noun}’s list", agents.columns, its_usual)
    ways = choices_of({"": "as a count", "percent": f"as a percentage of the {jobs.noun}’s items"})
    is_a_share = sentence.choose(f"{gap}.as", "How the shared items count", ways, "")
    if own is None or other is None:
        return ""
    lists = (Listed(each.side, each.formula, each.facts) for each in (own, other))
    wanted, offered = choose_two_lists(draft, parent, f"{gap}.between", *lists)
    count = spelling.call("SHARED", wanted, offered)
    return f"100 * {count} / MAX(COUNTUNIQUE({wanted}), 1)" if is_a_share else count
