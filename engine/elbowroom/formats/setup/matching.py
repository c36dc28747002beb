"""Conditions on a pair: a job's cell that must fit an agent's, and a table of the pairs that are allowed."""

from collections.abc import Sequence

from elbowroom.formats.formulas.tree import JOB
from elbowroom.formats.notation import is_number
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn, other_side
from elbowroom.formats.setup.facts import ColumnFacts, Content
from elbowroom.formats.setup.gaps import choices_of
from elbowroom.formats.setup.look_ups import LookUp
from elbowroom.formats.setup.operands import Offer, Operand, choose_operand
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import role_of

_MOST_GRADES = 15
_MOST_COLUMNS_TRIED = 60
_RESTRICTING = "only restricted eligible allowed requires required admits open nur"
_RELATIONS = {
    "is": "must be",
    "among": "must be among",
    "lists": "must list",
    "is_not": "must not be",
    "not_among": "must not be among",
    "lists_not": "must not list",
    "at_most": "must be at most",
    "at_least": "must be at least",
}


def likely_partner(draft: Draft, column: SideColumn) -> SideColumn | None:
    """The other side's column with the same values, where a heading gives a reason to compare the two."""
    others = draft.sides[other_side(column.side)].columns[:_MOST_COLUMNS_TRIED]
    for other in [each for each in others if each.formula not in draft.spent]:
        own_keys, other_keys = column.facts.item_keys, other.facts.item_keys
        share = max(likely.share_among(own_keys, other_keys), likely.share_among(other_keys, own_keys))
        is_restricting = any(likely.says(each.heading, _RESTRICTING) for each in (column, other))
        has_a_reason = is_restricting or likely.are_about_the_same(column.heading, other.heading)
        if share > likely.MOSTLY and has_a_reason and role_of(other.heading) != "capacity":
            return other
    return None


def ask_about_a_match(draft: Draft, parent: Sentence, gap: str, column: SideColumn) -> None:
    own, others = draft.sides[column.side], draft.sides[other_side(column.side)]
    partner = others.column(draft.foresee(f"{gap}.with")) or likely_partner(draft, column)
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
    else:
        condition = _compared_as_labels(column.facts, column.formula, relation, other)
    if not condition:
        return
    has_blanks = [each for each in (column, others.column(other.formula)) if each and each.facts.has_blanks]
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
    if partner.facts.separator:
        return "among"
    if column.facts.separator:
        return "lists"
    return "is" if any(likely.says(each.heading, _RESTRICTING) for each in (column, partner)) else None


def _compared_as_labels(facts: ColumnFacts, formula: str, relation: str, other: Operand) -> str:
    if relation in ("is", "is_not"):
        return f"{formula} {'=' if relation == 'is' else '<>'} {spelling.term(other.formula)}"
    if relation in ("among", "not_among"):
        condition = is_listed(formula, other.formula, ColumnFacts("", other.values))
    else:
        condition = is_listed(other.formula, formula, facts)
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
    is_the_list = relation == ("lists" if is_first else "among")
    is_a_demand = likely.says(column.heading, _RESTRICTING) or role_of(column.heading) == "minimum"
    is_harmless = "not" in relation or is_a_demand or (column.side == JOB and not is_the_list)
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
