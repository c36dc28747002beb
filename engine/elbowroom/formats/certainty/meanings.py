"""Lines whose headings say something that their roles do not."""

from collections.abc import Iterator

from elbowroom.formats.certainty.audited import Audited, Doubt, quoted_listing
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.vocabulary import rank_in, role_of, words_of
from elbowroom.model.errors import quoted

_OF_A_JOB = {"priority", "urgency", "deadline", "due", "year", "age", "mark", "gpa", "level", "difficulty", "start"}
_OF_A_JOB |= {"end", "height", "width", "depth", "length", "quantity", "qty", "lat", "lon", "lng", "postcode", "zip"}


def rounds_of_choices(audited: Audited) -> Iterator[Doubt]:
    """Where the ranks start again, there are two lists of choices, such as one for each term."""
    seen: set[tuple[str, int]] = set()
    for strip in audited.strips(Role.CHOICE):
        heading = strip.line.heading
        rank = rank_in(heading)
        if rank is None:
            continue
        if (strip.table.name, rank) in seen:
            if not strip.line.is_in_doubt and not audited.is_named_in_a_doubt(heading):
                text = f"{strip.title} starts the choices anew. They were all read as one list, for one place."
                yield Doubt(Topic.GOAL, f"{text} A place in each round takes the set-up steps.")
            return
        seen.add((strip.table.name, rank))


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


def headings_as_agents(audited: Audited) -> Iterator[Doubt]:
    """Where the file gives no capacities, any column of numbers passes for an agent."""
    lines = (line for table in audited.tables for line in (*table.columns, *table.rows))
    if any(line.role == Role.CAPACITY for line in lines):
        return
    names = [strip.line.name for strip in audited.strips(Role.AGENT) if not strip.line.is_in_doubt]
    suspects = [name for name in names if _is_a_heading(name) and not audited.is_named_in_a_doubt(name)]
    if suspects:
        text = f"Among the agents is {quoted(suspects[0])}, which reads like a heading."
        more = f" So do {quoted_listing(suspects[1:])}." if len(suspects) > 1 else ""
        yield Doubt(Topic.AGENTS, f"{text}{more} Is it an agent?")


def _is_a_heading(name: str) -> bool:
    words = words_of(name)
    if words and _OF_A_JOB.issuperset(words):
        return True
    return len(words) > 1 and role_of(name, strictly=True) not in (None, Role.JOB, Role.AGENT)
