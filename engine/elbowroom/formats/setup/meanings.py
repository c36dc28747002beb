"""Each column that the first three steps left over, with what it could mean."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from elbowroom.formats.amount_headings import adds_up
from elbowroom.formats.forms.bookkeeping import are_timestamps
from elbowroom.formats.forms.ranks import rank_of_heading
from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.notation import mark_of
from elbowroom.formats.setup import likely, limits, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn, other_side
from elbowroom.formats.setup.facts import Content
from elbowroom.formats.setup.matching import ask_about_a_match, has_a_counterpart, is_likely_a_condition, is_listed
from elbowroom.formats.setup.sentences import Choice, Gap, Name, Sentence
from elbowroom.formats.setup.times import ask_about_overlaps, is_a_start, may_be_a_time
from elbowroom.formats.units import amount_unit
from elbowroom.formats.vocabulary import role_of, side_word

_MOST_COLUMNS_ASKED = 150
_MOST_IDLE_COLUMNS_SHOWN = 8
_ONLY_SHOWN = "display"  # Where nothing is suggested, since an empty answer is then none
_OF_NAMES = {"current": "current", "fixed": "fixed", "allowed": "only", "forbidden": "never"}  # By the heading's role
_EXAMPLES = 3
_EXAMPLE_LENGTH = 25


@dataclass(frozen=True)
class Meaning:
    name: str
    words: str  # With {job}, {jobs}, {agent} and {agents} for the user's nouns
    suits: Callable[[Draft, SideColumn], bool]
    ask: Callable[[Draft, Sentence, str, SideColumn], None]


def _any(_draft: Draft, _column: SideColumn) -> bool:
    return True


def _holds_numbers(_draft: Draft, column: SideColumn) -> bool:
    return column.facts.is_numeric


def _holds_times(_draft: Draft, column: SideColumn) -> bool:
    return may_be_a_time(column)


def _may_mark_the_full(draft: Draft, column: SideColumn) -> bool:
    has_one_capacity = "capacity" in draft.recipe and not draft.periods
    return has_one_capacity and all(mark_of(value) is not None for value in column.facts.values)


def _has_repeats(_draft: Draft, column: SideColumn) -> bool:
    return not column.facts.is_unique


def _tells_a_team_apart(draft: Draft, column: SideColumn) -> bool:
    return "needs" in draft.recipe and not column.facts.is_unique


def _names_the_other_side(draft: Draft, column: SideColumn) -> bool:
    return not column.facts.item_keys.isdisjoint(draft.sides[other_side(column.side)].names.keys)


def _may_name_other_jobs(_draft: Draft, column: SideColumn) -> bool:
    return column.facts.content == Content.TEXT or column.facts.has_blanks


def _rule(kind: str, draft: Draft, _parent: Sentence, _gap: str, column: SideColumn) -> None:
    draft.add_rule({kind: column.formula, "name": column.heading})


def _in_use(draft: Draft, _parent: Sentence, _gap: str, column: SideColumn) -> None:
    draft.recipe["current"] = column.formula


def _only_those(draft: Draft, _parent: Sentence, _gap: str, column: SideColumn) -> None:
    listed = is_listed(draft.sides[other_side(column.side)].name_formula, column.formula, column.facts)
    condition = spelling.call("OR", spelling.call("ISBLANK", column.formula), listed)
    draft.allow_only(condition, f"Only those under {column.heading}")


def _never_those(draft: Draft, _parent: Sentence, _gap: str, column: SideColumn) -> None:
    listed = is_listed(draft.sides[other_side(column.side)].name_formula, column.formula, column.facts)
    condition = spelling.call("OR", spelling.call("ISBLANK", column.formula), spelling.call("NOT", listed))
    draft.allow_only(condition, f"None of those under {column.heading}")


def _total(draft: Draft, _parent: Sentence, _gap: str, column: SideColumn) -> None:
    draft.add_measure(column.heading, spelling.call("IFBLANK", column.formula, "0"), amount_unit(column.heading))


MEANINGS = {
    JOB: (
        Meaning("match", "must fit the {agent}", _any, ask_about_a_match),
        Meaning("mix", "is limited: so many of each on one {agent}", _has_repeats, limits.limit_the_mix),
        Meaning("apart", "keeps {jobs} with the same one apart", _has_repeats, partial(_rule, "apart")),
        Meaning("together", "keeps {jobs} with the same one together", _has_repeats, partial(_rule, "together")),
        Meaning("start", "is the time when it starts", _holds_times, ask_about_overlaps),
        Meaning("amount", "adds up, within a limit for each {agent}", _holds_numbers, limits.limit_an_amount),
        Meaning("total", "adds up to a total that each plan shows", _holds_numbers, _total),
        Meaning("group", "groups the {jobs}, with a limit for each group", _has_repeats, limits.limit_each_group),
        Meaning("fixed", "names the {agent} that it must have", _names_the_other_side, partial(_rule, "fixed")),
        Meaning("only", "names the only {agents} that it may have", _names_the_other_side, _only_those),
        Meaning("never", "names {agents} that it must not have", _names_the_other_side, _never_those),
        Meaning("current", "names its {agent} in the plan in use", _names_the_other_side, _in_use),
        Meaning("with", "names other {jobs} to be with", _may_name_other_jobs, partial(_rule, "with")),
        Meaning("not_with", "names other {jobs} to stay apart from", _may_name_other_jobs, partial(_rule, "not_with")),
    ),
    AGENT: (
        Meaning("match", "must fit the {job}", _any, ask_about_a_match),
        Meaning("most", "is an upper limit", _holds_numbers, partial(limits.limit_by_column, field="at_most")),
        Meaning("least", "is a lower limit", _holds_numbers, partial(limits.limit_by_column, field="at_least")),
        Meaning("full", "marks those that must be filled", _may_mark_the_full, limits.fill_the_marked),
        Meaning("team", "is limited: so many of each for one {job}", _tells_a_team_apart, limits.limit_each_team),
        Meaning("group", "groups the {agents}, with a limit for each group", _has_repeats, limits.limit_each_group),
        Meaning("total", "adds up, for each {job}, to a total that each plan shows", _holds_numbers, _total),
        Meaning("only", "names the only {jobs} that it may have", _names_the_other_side, _only_those),
        Meaning("never", "names {jobs} that it must not have", _names_the_other_side, _never_those),
    ),
}


def ask_about_columns(draft: Draft) -> list[tuple[SideColumn, Sentence]]:
    """Returns those that are only for display, so far."""
    left = [column for members in draft.sides.values() for column in members.columns if _is_left(draft, column)]
    idle = []
    for column in left[:_MOST_COLUMNS_ASKED]:
        gap = f"column.{column.formula}"
        if column.formula in draft.spent and not draft.foresee(gap):  # An earlier sentence of this step has used it.
            continue
        sentence = draft.step.sentence(f"The {draft.sides[column.side].noun}’s column", Name(column.heading))
        if not choose_meaning(draft, sentence, gap, column, _likeliest_meaning(draft, column)):
            sentence.remark = _examples(column)
            idle.append((column, sentence))
    return idle


def is_about_a_column(gap: Gap) -> bool:
    """It says what one means."""
    return gap.name.startswith("column.") and gap.name.endswith("]")


def tidy_away(draft: Draft, idle: list[tuple[SideColumn, Sentence]]) -> None:
    """A column that a later sentence uses is not only for display. Of many that are, the last are folded."""
    used = {id(sentence) for column, sentence in idle if column.formula in draft.spent}
    draft.step.sentences[:] = [sentence for sentence in draft.step.sentences if id(sentence) not in used]
    still_idle = [sentence for _, sentence in idle if id(sentence) not in used]
    for sentence in still_idle[_MOST_IDLE_COLUMNS_SHOWN:]:
        sentence.fold = "More columns that are only for display"


def choose_meaning(draft: Draft, sentence: Sentence, gap: str, column: SideColumn, default: str | None = "") -> bool:
    """Whether it has one. Without a default, the user has to say."""
    nouns = {"job": draft.jobs.noun, "jobs": draft.jobs.nouns, "agent": draft.agents.noun, "agents": draft.agents.nouns}
    wanted = draft.foresee(gap)
    meanings = [each for each in MEANINGS[column.side] if each.name == wanted or each.suits(draft, column)]
    is_asked = default is None and draft.foresee(gap, _ONLY_SHOWN) != ""
    choices = [Choice(_ONLY_SHOWN if is_asked else "", "is only for display")]
    choices += [Choice(each.name, each.words.format(**nouns)) for each in meanings]
    chosen = sentence.choose(gap, f"What {column.heading} means", choices, default)
    meaning = likely.first(meanings, lambda each: each.name == chosen)
    if meaning is not None:
        draft.spent.add(column.formula)
        meaning.ask(draft, sentence, gap, column)
    return meaning is not None


def _is_left(draft: Draft, column: SideColumn) -> bool:
    if draft.foresee(f"column.{column.formula}"):
        return True
    if column.formula in draft.spent or column.facts.content == Content.BLANK:
        return False
    if are_timestamps(column.facts.cells, column.heading) and not is_a_start(column):
        return False
    is_only_a_name = column.formula in draft.naming and likely.is_nearly_unique(column.facts)
    return not is_only_a_name


def _likeliest_meaning(draft: Draft, column: SideColumn) -> str | None:
    """`None` where it is likely to matter, and nothing says how."""
    role = role_of(column.heading)
    if is_likely_a_condition(draft, column):
        return "match"
    if column.side == JOB:
        if is_a_start(column) and not _is_a_whole_day(column):
            return "start"
        if column.facts.is_numeric and limits.likely_bound(draft, column):
            return "amount" if adds_up(column.heading) else None
        if _mostly_names_agents(draft, column):
            return _OF_NAMES.get(str(role))
        return None if has_a_counterpart(draft, column) else ""
    if column.formula in draft.naming and _tells_a_team_apart(draft, column):
        return "team"
    if likely.says(column.heading, "must") and likely.says(column.heading, "fill filled full"):
        return "full"
    counts_jobs = likely.says(column.heading, f"{draft.jobs.noun} {draft.jobs.nouns}")
    if column.facts.is_numeric and (column.key is not None or counts_jobs):
        may_be_a_bound = role == "size" and bool(side_word(column.heading, JOB))  # As a "Student load" may
        return {"capacity": "most", "minimum": "least"}.get(str(role), None if may_be_a_bound else "")
    return ""


def _is_a_whole_day(column: SideColumn) -> bool:
    """Or longer. Jobs that last so long may well run side by side."""
    return column.facts.content == Content.DATES or likely.says(column.heading, "week wk month sprint")


def _mostly_names_agents(draft: Draft, column: SideColumn) -> bool:
    names = draft.agents.names.keys
    is_text = column.facts.content == Content.TEXT and column.formula not in draft.naming
    is_a_choice = bool(rank_of_heading(column.heading))  # The steps before have asked about those.
    return is_text and not is_a_choice and likely.share_among(column.facts.item_keys, names) >= likely.MOSTLY


def _examples(column: SideColumn) -> str:
    values = column.facts.values
    shown = [value if len(value) <= _EXAMPLE_LENGTH else f"{value[:_EXAMPLE_LENGTH]}…" for value in values[:_EXAMPLES]]
    return " · ".join([*shown, "…"] if len(values) > _EXAMPLES else shown)
