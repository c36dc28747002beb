"""The planner's own words for a job and for an agent. They change no plan, so they are never in doubt."""

import re
from collections.abc import Iterator, Sequence

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.lines import along
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.vocabulary import FOREIGN_NOUNS, IDENTIFIERS, NAMES, is_identifier, role_of, side_word, words_of

_NO_NOUNS = {"sheet", "data", "list", "first", "last", "full", "your", "who", "what", "which", "from", "to", "the"}
_NO_NOUNS |= FOREIGN_NOUNS | {"kurs", "kurse", "cours", "cursus"}
_ABOUT_A_SHEET = {"list", "sheet", "data", "table", "register", "details", "info", "all", "our", "the", "of"}
_SINGULARS = {"people": "person", "children": "child", "staff": "staff member", "theses": "thesis"}


def noun_of(tables: Sequence[Table], side: str) -> str:
    """Empty if the file has none."""
    sources = (_headings_of_names, _start_of_all_names, _headings_about_agents, _names_of_sheets, _those_who_choose)
    nouns = (as_a_noun(heading) for source in sources for heading in source(tables, side))
    return next(filter(None, nouns), "")


def _headings_of_names(tables: Sequence[Table], side: str) -> Iterator[str]:
    for table in tables:
        if table.side in (side, Role.PAIR):
            role = side if table.kind == Kind.PAIRS else Role.HEADER
            yield next((line.heading for line in table.columns if line.role == role), "")


def _start_of_all_names(tables: Sequence[Table], side: str) -> Iterator[str]:
    for table in tables:
        lines = [] if table.kind == Kind.PAIRS else [*table.rows[:50], *table.columns[:50]]
        if names := [line.name for line in lines if line.role == side and line.heading]:
            yield shared_start(names)
            return


def shared_start(names: Sequence[str]) -> str:
    """ "Van" for Van 1, Van 2 and Van 3. Empty if they have none."""
    starts = set()
    for name in names:
        found = re.fullmatch(r"([A-Za-z]{3,}) [A-Z\d]{1,5}", name)
        if found is None:
            return ""
        starts.add(found[1])
    return starts.pop() if len(starts) == 1 and len(names) > 1 else ""


def _headings_about_agents(tables: Sequence[Table], side: str) -> Iterator[str]:
    """ "crew" for "Current crew"."""
    if side == Role.AGENT:
        for part in along(tables, Role.JOB, Role.CURRENT, Role.FIXED, Role.NEEDS, Role.CHOICE):
            yield side_word(part.heading, side)
        for line in tables[0].columns[:10]:
            yield side_word(line.band, side)


def _names_of_sheets(tables: Sequence[Table], side: str) -> Iterator[str]:
    for table in tables:
        if table.side == side and not table.is_grid:
            yield members_of_a_sheet(table.sheet.name)


def _those_who_choose(tables: Sequence[Table], side: str) -> Iterator[str]:
    """ "pupil" for "Pupil no.", or for a workshop's "Max pupils". Whoever ranks wishes is at least a person."""
    if side == Role.JOB and any(along(tables, Role.JOB, Role.CHOICE)):
        own = [line.heading for table in tables if table.side == side for line in table.columns]
        yield from (side_word(heading, side) for heading in own if is_identifier(heading))
        of_agents = [line.heading for table in tables if table.side == Role.AGENT for line in table.columns]
        counted = (side_word(heading, side) for heading in of_agents)
        yield from (word for word in counted if word.endswith("s"))
        yield "person"


def members_of_a_sheet(name: str) -> str:
    """ "project" for "Project list", and "person" for "Team". Empty unless it has a word that we know."""
    words = [word for word in words_of(name) if word not in _ABOUT_A_SHEET and not word.isdecimal()]
    if words and words[-1] == "team":
        return "person"
    is_known = bool(words) and any(side_word(words[-1], side) for side in (Role.JOB, Role.AGENT))
    return " ".join(words) if is_known else ""


def as_a_noun(heading: str) -> str:
    if not heading.isascii() or re.search(r"[\\/?]", heading) or role_of(heading) not in (None, Role.JOB, Role.AGENT):
        return ""
    words = [word for word in words_of(heading) if word not in IDENTIFIERS and word not in NAMES]
    if not 0 < len(words) <= 2 or not all(map(_may_be_in_a_noun, words)):
        return ""
    last = _singular(words[-1])
    is_an_abbreviation = heading.isupper() and len(last) < 4
    return " ".join([*words[:-1], last.upper() if is_an_abbreviation else last])


def _may_be_in_a_noun(word: str) -> bool:
    return word.isalpha() and word not in _NO_NOUNS and 2 <= len(word) <= 14


def _singular(word: str) -> str:
    if word in _SINGULARS:
        return _SINGULARS[word]
    without_ending = re.sub(r"(?<=ch|sh|ss)es$|(?<![suie])s$|(?<=[^i]e)s$", "", word)
    return re.sub(r"ies$", "y", without_ending)
