"""Conditions on a pair: a job's cell that must fit an agent's, and a table of the pairs that are allowed."""

from collections.abc import Sequence

from elbowroom.formats.amount_headings import is_a_threshold
from elbowroom.formats.formulas.tree import JOB
from elbowroom.formats.notation import is_number
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn, other_side
from elbowroom.formats.setup.facts import ColumnFacts, Content
from elbowroom.formats.setup.gaps import choices_of
from elbowroom.formats.setup.listing import Listed, choose_items, choose_two_lists, likely_separator
from elbowroom.formats.setup.loads import threshold_for
from elbowroom.formats.setup.look_ups import LookUp
from elbowroom.formats.setup.operands import Offer, Operand, choose_operand
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import role_of

_MOST_GRADES = 15
_MOST_COLUMNS_TRIED = 60
_RESTRICTING = "only restricted eligible allowed requires required admits open nur"
_OF_TWO_LISTS = ("shares", "within", "covers", "shares_not")
_RELATIONS = {
    "is": "must be",
    "among": "must be among",
    "lists": "must list",
    "shares": "must share an item with",
    "within": "must all be among",
    "covers": "must list all of",
    "is_not": "must not be",
    "not_among": "must not be among",
    "lists_not": "must not list",
    "shares_not": "must share no item with",
    "at_most": "must be at most",
    "at_least": "must be at least",
}


def likely_partner(draft: Draft, column: SideColumn) -> SideColumn | None:
    """The other side's column with the same values, where a heading gives a reason to compare the two."""
    others = draft.sides[other_side(column.side)].columns[:_MOST_COLUMNS_TRIED]
    for other in [each for each in others if each.formula not in draft.spent]:
        is_restricting = any(likely.says(each.heading, _RESTRICTING) for each in (column, other))
        has_a_reason = is_restricting or likely.are_about_the_same(column.heading, other.heading)
        if has_a_reason and role_of(other.heading) != "capacity" and _have_the_same_items(draft, column, other):
            return other
    return None


def has_a_counterpart(draft: Draft, column: SideColumn) -> bool:
    """The other side has the same words, under a heading that gives no reason to compare them. Or it has a bound."""
    return _counterpart(draft, column) is not None


def _counterpart(draft: Draft, column: SideColumn) -> SideColumn | None:
    if column.facts.is_numeric:
        return threshold_for(draft, column)
    if column.facts.content != Content.TEXT or column.formula in draft.naming:
        return None
    others = draft.sides[other_side(column.side)].columns[:_MOST_COLUMNS_TRIED]
    used = draft.spent | draft.naming
    texts = [each for each in others if each.facts.content == Content.TEXT and each.formula not in used]
    unasked = [each for each in texts if draft.foresee(f"column.{each.formula}", "open") == "open"]
    return likely.first(unasked, lambda other: _have_the_same_items(draft, column, other))


def _have_the_same_items(draft: Draft, column: SideColumn, other: SideColumn) -> bool:
    own_keys = column.facts.item_keys
    other_keys = other.facts.item_keys
    are_names = not draft.naming.isdisjoint([column.formula, other.formula])
    if not are_names and " " in _separators_of(column, other):
        own_keys = column.facts.word_keys
        other_keys = other.facts.word_keys
    return max(likely.share_among(own_keys, other_keys), likely.share_among(other_keys, own_keys)) > likely.MOSTLY


def _separators_of(column: SideColumn, other: SideColumn) -> tuple[str, str]:
    return likely_separator(column.facts, other.facts), likely_separator(other.facts, column.facts)


def is_likely_a_condition(draft: Draft, column: SideColumn) -> bool:
    """Two columns of numbers share values by chance, so a heading has to say that one bounds the other."""
    partner = likely_partner(draft, column)
    if partner is None:
        return False
    if draft.foresee(f"column.{partner.formula}", "open") == "":  # It was declined from the other side.
        return False
    are_numbers = column.facts.is_numeric and partner.facts.is_numeric
    return not are_numbers or _likeliest_relation(column, partner) is not None


def ask_about_a_match(draft: Draft, parent: Sentence, gap: str, column: SideColumn) -> None:
    own = draft.sides[column.side]
    others = draft.sides[other_side(column.side)]
    partner = others.column(draft.foresee(f"{gap}.with")) or likely_partner(draft, column)
    partner = partner or _counterpart(draft, column)
    sentence = draft.step.under(parent, f"The {own.noun}’s", Name(column.heading))
    usual = _likeliest_relation(column, partner) if partner else None
    relation = sentence.choose(f"{gap}.relation", "How they must compare", choices_of(_RELATIONS), usual)
    sentence.say(f"the {others.noun}’s")
    offer = Offer([others.side], is_figure=False)
    other = choose_operand(draft, sentence, f"{gap}.with", "What it is compared with", offer, partner)
    if not relation or not other:
        return

    if relation in ("at_most", "at_least"):
        condition = _compared_by_order(draft, parent, gap, column, other, "<=" if relation == "at_most" else ">=")
    elif relation in ("is", "is_not"):
        condition = f"{column.formula} {'=' if relation == 'is' else '<>'} {spelling.term(other.formula)}"
    else:
        condition = _compared_as_lists(draft, parent, f"{gap}.between", column, relation, other)
    if not condition:
        return
    has_blanks = [each for each in (column, others.column(other.formula)) if each and each.facts.has_blanks]
    if relation in ("within", "covers"):  # An empty list is within any other.
        demand = column.formula if relation == "within" else other.formula
        has_blanks = [each for each in has_blanks if each.formula != demand]
    elif relation == "shares_not":
        has_blanks = []
    exempt = [each for each in has_blanks if _a_blank_allows_any(draft, parent, gap, each, relation, each is column)]
    if exempt:
        condition = spelling.call("OR", *(spelling.call("ISBLANK", each.formula) for each in exempt), condition)
    other_words = f"the {others.noun}’s {other.heading or 'name'}"
    draft.allow_only(condition, f"The {own.noun}’s {column.heading} {_RELATIONS[relation]} {other_words}")


def _likeliest_relation(column: SideColumn, partner: SideColumn) -> str | None:
    """Two columns under one heading may have to agree or to differ, so that is asked."""
    if role_of(column.heading) == "minimum":
        return "at_most"
    if role_of(partner.heading) == "minimum":
        return "at_least"
    if role_of(partner.heading) == "capacity" and is_a_threshold(partner.heading):
        return "at_most"
    own_separator, its_separator = _separators_of(column, partner)
    if own_separator and its_separator:
        return None  # One item in common may do, or it may take all.
    if its_separator:
        return "among"
    if own_separator:
        return "lists"
    return "is" if any(likely.says(each.heading, _RESTRICTING) for each in (column, partner)) else None


def _compared_as_lists(draft: Draft, parent: Sentence, gap: str, own: SideColumn, relation: str, other: Operand) -> str:
    own_list = Listed(own.side, own.formula, own.facts)
    its_list = Listed(other_side(own.side), other.formula, ColumnFacts(other.heading or "cell", other.values))
    if relation in _OF_TWO_LISTS:
        first, second = choose_two_lists(draft, parent, gap, own_list, its_list)
        tests = {
            "shares": "> 0",
            "shares_not": "= 0",
            "within": f"= COUNTUNIQUE({first})",
            "covers": f"= COUNTUNIQUE({second})",
        }
        return f"SHARED({first}, {second}) {tests[relation]}"
    item, listed = (own_list, its_list) if relation in ("among", "not_among") else (its_list, own_list)
    usual = likely_separator(listed.facts, item.facts) or ","
    condition = spelling.call("ISIN", item.formula, choose_items(draft, parent, gap, listed, usual))
    return condition if relation in ("among", "lists") else spelling.call("NOT", condition)


def is_listed(item: str, listing: str, cells: ColumnFacts) -> str:
    return spelling.call("ISIN", item, spelling.call("TEXTSPLIT", listing, spelling.text(cells.separator or ",")))


def _compared_by_order(draft: Draft, parent: Sentence, gap: str, column: SideColumn, other: Operand, sign: str) -> str:
    values = {match_key(value): value for value in (*column.facts.values, *other.values)}
    words = [value for value in values.values() if not is_number(value)]
    if column.facts.content != Content.TEXT or len(words) > _MOST_GRADES:
        return f"{column.formula} {sign} {spelling.term(other.formula)}"
    order = _choose_order(draft.step.under(parent, "From the lowest to the highest:"), gap, list(values.values()))
    if not order:
        return ""
    grades = list(map(spelling.text, order))
    return f"{spelling.call('MATCH', column.formula, *grades)} {sign} {spelling.call('MATCH', other.formula, *grades)}"


def _choose_order(sentence: Sentence, gap: str, words: Sequence[str]) -> list[str]:
    """Words have no order of their own, so none is suggested. Empty until all have their place."""
    order: list[str] = []
    left = list(words)
    while len(left) > 1:
        number = len(order) + 1
        word = sentence.choose(f"{gap}.order.{number}", f"Place {number} from the lowest", [Choice(w, w) for w in left])
        if not word:
            return []
        order.append(word)
        left.remove(word)
    sentence.say(*map(Name, left))
    return order + left


def _a_blank_allows_any(
    draft: Draft, parent: Sentence, gap: str, column: SideColumn, relation: str, is_first: bool
) -> bool:
    """An empty demand asks for nothing. But an empty list of skills offers nothing."""
    is_the_list = relation in (("lists", "covers") if is_first else ("among", "within"))
    is_a_demand = likely.says(column.heading, _RESTRICTING) or role_of(column.heading) == "minimum"
    is_an_exception = 2 * column.facts.filled < len(column.facts.cells)  # Filled in only where there is a demand
    is_harmless = "not" in relation or is_a_demand or (not is_the_list and (column.side == JOB or is_an_exception))
    sentence = draft.step.under(parent, "An empty", Name(column.heading))
    ways = choices_of({"any": "fits anything", "none": "fits nothing"})
    label = f"What an empty {column.heading} fits"
    return sentence.choose(f"{gap}.blank.{column.side}", label, ways, "any" if is_harmless else "none") == "any"


def allow_by_cell(draft: Draft, parent: Sentence, gap: str, found: LookUp | Operand, only_lists_pairs: bool) -> None:
    sentence = draft.step.under(parent, "The pair is")
    ways = {
        "yes": "allowed only if that says yes or 1",
        "filled": "allowed only if there is such a cell",
        "no": "ruled out if that says yes or 1",
        "empty": "ruled out if there is such a cell",
    }
    is_marked = ColumnFacts("", found.values).content != Content.TEXT and "x" not in map(match_key, found.values)
    usual = "yes" if is_marked and not only_lists_pairs else "filled"
    way = sentence.choose(f"{gap}.test", "What the cell does", choices_of(ways), usual)
    conditions = {
        "yes": found.formula,
        "filled": f"NOT(ISBLANK({found.formula}))",
        "no": f"NOT(IFBLANK({found.formula}, FALSE))",
        "empty": f"ISBLANK({found.formula})",
    }
    if found.formula:
        verdict = "must allow it" if way in ("yes", "filled") else "must not rule it out"
        draft.allow_only(conditions[way], f"{found.heading or 'The cell'} {verdict}")
