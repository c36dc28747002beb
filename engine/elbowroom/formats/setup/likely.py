"""What a gap suggests where recognition has proposed nothing. The user sees each suggestion before it counts."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

from elbowroom.formats.calendar_words import MONTH_NUMBERS, WEEKDAY_NUMBERS
from elbowroom.formats.forms.bookkeeping import are_addresses, are_timestamps
from elbowroom.formats.forms.labels import KnownNames
from elbowroom.formats.recognition.nouns import as_a_noun, members_of_a_sheet, shared_start
from elbowroom.formats.setup.draft import SIDES, SideColumn
from elbowroom.formats.setup.facts import ColumnFacts, Content, TableFacts
from elbowroom.formats.vocabulary import NAMES, PEOPLE, is_identifier, role_of, side_word, topic_of, words_of

Found = TypeVar("Found")

MOSTLY = 0.5  # Of a column's values, the share that must be found elsewhere
_NEARLY_UNIQUE = 0.6
_SHORTEST_STEM = 4
_MOST_LABELS_TRIED = 100
_FIRST_COLUMNS = 4  # A title stands among them.
_LONGEST_TITLE = 60
_CODE = re.compile(r"\S*\d\S*")
_TIME_OFF = "leave holiday holidays vacation absence absences off pto booked committed urlaub"
_PEOPLE = PEOPLE | {"student", "pupil", "candidate", "applicant", "participant", "child", "patient", "staff member"}
_CALENDAR = " ".join([*MONTH_NUMBERS, *WEEKDAY_NUMBERS])


def first(found: Iterable[Found], test: Callable[[Found], object]) -> Found | None:
    return next((each for each in found if test(each)), None)


def share_among(keys: Collection[str], known: Collection[str]) -> float:
    return sum(key in known for key in keys) / len(keys) if keys else 0.0


def meant_among(labels: Sequence[str], column: ColumnFacts) -> int:
    """How many of its values the labels mean, as "1. Chess" means Chess."""
    if column.content != Content.TEXT:
        return 0
    names = KnownNames(column.values)
    found = map(names.meant_by, list(dict.fromkeys(labels))[:_MOST_LABELS_TRIED])
    return len({meant.name for meant in found if meant})


def says(heading: str, words: str) -> bool:
    """Whether the heading has one of these words, which stand between spaces."""
    return not set(words.split()).isdisjoint(words_of(heading, brackets=True))


def is_of_time_off(table_name: str) -> bool:
    return says(table_name, _TIME_OFF)


def may_name_a_period(heading: str) -> bool:
    """Periods are told apart by numbers or dates, or by the names of days or months."""
    return any(map(str.isdigit, heading)) or says(heading, _CALENDAR)


def are_about_the_same(heading: str, other: str) -> bool:
    """As "Min grade" and "Grade" are, or "Klasse" and "Klassen". "File size" and "Memory size" are not."""
    fewer, more = sorted((topic_of(each) or words_of(each) for each in (heading, other)), key=len)
    return bool(fewer) and all(any(_are_one_word(word, each) for each in more) for word in fewer)


def _are_one_word(word: str, other: str) -> bool:
    shorter, longer = sorted((word, other), key=len)
    return shorter == longer or (len(shorter) >= _SHORTEST_STEM and longer.startswith(shorter))


def with_role(columns: Sequence[SideColumn], *roles: str) -> SideColumn | None:
    """A column of numbers whose heading names one of these roles, in so many words if there is such a one."""
    numeric = [column for column in columns if column.facts.is_numeric]
    plainly = first(numeric, lambda column: role_of(column.heading, strictly=True) in roles)
    return plainly or first(numeric, lambda column: role_of(column.heading) in roles)


def are_counts(column: ColumnFacts, most: int) -> bool:
    return bool(column.values) and all(each.isdecimal() and int(each[:9]) <= most for each in column.values)


def is_nearly_unique(column: ColumnFacts) -> bool:
    return len(column.keys) > _NEARLY_UNIQUE * len(column.cells)


def _may_be_a_key(column: ColumnFacts) -> bool:
    return column.content != Content.DATES and is_nearly_unique(column)


def _is_headed_as_names(column: ColumnFacts) -> bool:
    return not NAMES.isdisjoint(words_of(column.heading)) and not says(column.heading, "title")


def _names_beside_an_id(candidates: Sequence[ColumnFacts]) -> ColumnFacts | None:
    """ "Consultant", after "Staff ID"."""
    if len(candidates) < 2:
        return None
    ids, names = candidates[:2]
    is_of_people = all(_PEOPLE.intersection(words_of(column.heading)) for column in (ids, names))
    is_a_bare_noun = len(words_of(names.heading)) == 1 and names.content == Content.TEXT and names.is_unique
    return names if is_of_people and is_identifier(ids.heading) and is_a_bare_noun else None


def name_column(table: TableFacts) -> ColumnFacts | None:
    candidates = [column for column in table.columns if _may_be_a_key(column)]
    texts = [column for column in candidates if column.content == Content.TEXT]
    return (
        first(texts, _is_headed_as_names)
        or _names_beside_an_id(candidates)
        or first(candidates[:1], lambda column: column.content == Content.TEXT or column.is_unique)
        or first(texts, lambda column: column.is_unique)
        or first(table.columns[:1], lambda column: column.content == Content.TEXT)
    )


def noun(table: TableFacts) -> str:
    """From the heading of the names, a word that they all start with, or a known word for the table or its titles."""
    names = name_column(table)
    sources = [names.heading, shared_start(names.values[:50])] if names and len(names.heading) > 1 else []
    sources.append(members_of_a_sheet(table.name))
    sources += [column.heading for column in table.columns[:_FIRST_COLUMNS] if _names_the_members(column)]
    return next(filter(None, map(as_a_noun, sources)), "")


def _names_the_members(column: ColumnFacts) -> bool:
    """As "Project title" and "Student no." do."""
    heading = column.heading
    tells_them_apart = column.is_unique and (says(heading, "title") or is_identifier(heading))
    return tells_them_apart and any(side_word(heading, side) for side in SIDES)


def title_column(names: ColumnFacts, others: Sequence[ColumnFacts], noun: str) -> ColumnFacts | None:
    """What people know each by, where the names are codes such as J-101."""
    if noun in _PEOPLE:  # A code may be there to hide who they are.
        return None
    if not names.is_unique or not all(_CODE.fullmatch(name) for name in names.values):
        return None
    titles = [each for each in others[:_FIRST_COLUMNS] if each.content == Content.TEXT and not each.has_blanks]
    telling = [each for each in titles if is_nearly_unique(each) and max(map(len, each.values)) <= _LONGEST_TITLE]
    known = {"title", "name", "description", *words_of(noun)}
    is_next_to_them = [each for each in telling if each is others[0] and each.is_unique and " " in each.values[0]]
    return first(telling, lambda column: known.issuperset(words_of(column.heading))) or first(is_next_to_them, _is_free)


def _is_free(column: ColumnFacts) -> bool:
    """Its heading gives it no other meaning, and its cells are no people's names."""
    return role_of(column.heading) in (None, "job") and not all(value.istitle() for value in column.values)


def time_column(table: TableFacts) -> ColumnFacts | None:
    """When each row was sent. Of a start and a completion, the later."""
    return first(reversed(table.columns), lambda column: are_timestamps(column.cells, column.heading))


def respondent_column(table: TableFacts) -> ColumnFacts | None:
    """The address or the ID by which somebody is seen to have answered twice."""
    repeating = [column for column in table.columns if is_nearly_unique(column) and not column.is_unique]
    address = first(repeating, lambda column: are_addresses(column.cells))
    return address or first(repeating, lambda column: is_identifier(column.heading))


def join_keys(own: Sequence[ColumnFacts], other: TableFacts) -> tuple[ColumnFacts, ColumnFacts] | None:
    """The two columns by which most rows find their one row in the other table. Those with one heading go first."""
    keys = [key for key in other.columns[:10] if _may_be_a_key(key)]
    pairs = [(column, key) for key in keys for column in own[:50] if share_among(column.keys, key.keys) >= MOSTLY]
    alike = first(pairs, lambda pair: pair[0].heading.casefold() == pair[1].heading.casefold())
    return alike or first(pairs, lambda pair: pair[1].content == Content.TEXT)
