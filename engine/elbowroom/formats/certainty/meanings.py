"""Lines whose headings say something that their roles do not."""

from collections.abc import Iterator

from elbowroom.formats.certainty.audited import Audited, Doubt, quoted_listing
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.vocabulary import role_of, words_of

_ATTRIBUTES = {"priority", "urgency", "deadline", "due", "year", "age", "mark", "gpa", "level", "difficulty", "start"}
_ATTRIBUTES |= {"end", "height", "width", "depth", "length", "quantity", "qty", "lat", "lon", "lng", "postcode", "zip"}
_ATTRIBUTES |= {"experience", "seniority", "efficiency", "speed", "salary", "importance", "risk", "complexity"}
_ENDS = 3  # Such lines stand among so many first or last ones.
_LONGEST_CODE = 2  # Among A, B and C, a word stands out.


def limits_that_count_agents(audited: Audited) -> Iterator[Doubt]:
    """A supervisor's "Max projects" counts projects, where the limit that was read counts students."""
    nouns = _words_for(audited, Role.AGENT) - _words_for(audited, Role.JOB)
    for strip in audited.strips(Role.GROUP_LIMIT, Role.GROUP_MINIMUM):
        heading = strip.line.heading
        counted = [word for word in words_of(heading) if word.endswith("s") and word.removesuffix("s") in nouns]
        if counted and not strip.line.is_in_doubt and not audited.is_named_in_a_doubt(heading):
            text = f"{strip.title} was read as a limit on a group's {audited.instance.nouns.job}s."
            yield Doubt(Topic.RULES, f"{text} If it counts its {counted[0]}, that takes the set-up steps or a recipe.")


def _words_for(audited: Audited, side: str) -> set[str]:
    tables = (table for table in audited.tables if table.side == side)
    headings = [line.heading for table in tables for line in table.columns if line.role == Role.HEADER]
    headings.append(audited.instance.nouns.job if side == Role.JOB else audited.instance.nouns.agent)
    return {word.removesuffix("s") for heading in headings for word in words_of(heading)}


def headings_as_names(audited: Audited) -> Iterator[Doubt]:
    """In a grid without capacities any line of numbers passes for an agent, and in one without sizes for a job."""
    main = audited.mapping.tables[0]
    if not main.is_grid:
        return
    roles = {line.role for table in audited.tables for line in (*table.columns, *table.rows)}
    for side, vouching, topic in ((Role.AGENT, Role.CAPACITY, Topic.AGENTS), (Role.JOB, Role.SIZE, Topic.JOBS)):
        lines = [line for line in (*main.columns, *main.rows) if line.role == side and vouching not in roles]
        long_names = [line.name for line in lines if len(line.name) > _LONGEST_CODE]
        odd_one = long_names if len(long_names) == 1 and len(lines) > 3 and len(long_names[0]) > 5 else []
        at_the_ends = (*lines[:_ENDS], *lines[_ENDS:][-_ENDS:])
        names = [line.name for line in at_the_ends if not line.chosen and not line.is_in_doubt]
        suspects = [name for name in names if name in odd_one or _is_a_heading(name)]
        if suspects := [name for name in suspects if not audited.is_named_in_a_doubt(name)]:
            yield Doubt(topic, f"The {side}s include {quoted_listing(suspects)}, which may be a heading, not a name.")


def _is_a_heading(name: str) -> bool:
    words = words_of(name)
    if words and _ATTRIBUTES.issuperset(words):
        return True
    return len(words) > 1 and role_of(name, strictly=True) not in (None, Role.JOB, Role.AGENT)
