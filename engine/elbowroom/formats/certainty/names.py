"""Jobs and agents that the file does not have, or whose names are something else."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from statistics import median

from elbowroom.formats.certainty.audited import Audited, Doubt, quoted_listing
from elbowroom.formats.certainty.harmless import is_ones_own_contact
from elbowroom.formats.certainty.totals import is_a_word_for_totals
from elbowroom.formats.forms.bookkeeping import are_timestamps, is_address
from elbowroom.formats.forms.ranks import rank_of
from elbowroom.formats.mapping import Table
from elbowroom.formats.options import AgentAmounts
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import match_key, text_of
from elbowroom.model.errors import quoted

_OFTEN = 8  # Where agents are chosen so many times, one that is chosen once stands out.
_NAMES_COMPARED = 20
_COLUMNS_SEARCHED = 100
_EXAMPLES = {"test", "testing", "test test", "example", "sample", "dummy", "beispiel", "exemple", "prueba"}
_FOREIGN_LETTERS = re.compile(r"[^\x00-\x7f]+")


def _has_listed_agents(audited: Audited) -> bool:
    return any(line.role == Role.AGENT for table in audited.tables for line in (*table.columns, *table.rows))


def _times_allowed(audited: Audited) -> dict[str, int]:
    """For each agent that exists only because a job or the user names it."""
    has_choices = any(line.role in (Role.CHOICE, Role.ALLOWED) for table in audited.tables for line in table.columns)
    if not has_choices or _has_listed_agents(audited):
        return {}
    instance = audited.instance
    is_chosen = instance.allowed
    if audited.mapping.settings.last_resort:  # Then every pair is allowed, and most have that value.
        ((usual, _),) = Counter(instance.scaled_values.ravel()[:100_000].tolist()).most_common(1)
        is_chosen = is_chosen & (instance.scaled_values != usual)
    return dict(zip(instance.agents, is_chosen.sum(axis=1).tolist(), strict=True))


def _typed_agents(audited: Audited) -> set[str]:
    return set(map(match_key, AgentAmounts.parse(audited.mapping.settings.capacity).named))


def agents_that_were_only_typed(audited: Audited) -> Iterator[Doubt]:
    typed = _typed_agents(audited)
    unchosen = [name for name, count in _times_allowed(audited).items() if not count and match_key(name) in typed]
    if unchosen := [name for name in unchosen if not audited.is_named_in_a_doubt(name)]:
        yield Doubt(Topic.AGENTS, f"No job names {quoted_listing(unchosen)}, which got a capacity. Check the spelling.")


def agents_from_stray_choices(audited: Audited) -> Iterator[Doubt]:
    counts = _times_allowed(audited)
    if not counts or median(counts.values()) < _OFTEN:
        return
    typed = _typed_agents(audited)
    strays = [name for name, count in counts.items() if count == 1 and match_key(name) not in typed]
    if strays := [name for name in strays if not audited.is_named_in_a_doubt(name)]:
        text = f"Only one job names {quoted_listing(strays)}, and no table lists the agents."
        yield Doubt(Topic.AGENTS, f"{text} If that is a slip, it has made an agent with places of its own.")


def totals_as_names(audited: Audited) -> Iterator[Doubt]:
    for strip in audited.strips(Role.JOB, Role.AGENT):
        name = strip.line.name
        if is_a_word_for_totals(name) and not strip.line.is_in_doubt and not audited.is_named_in_a_doubt(name):
            yield Doubt(Topic.JOBS, f"{strip.title} was read as one of the {strip.line.role}s, not as a total.")
            return


def examples_as_jobs(audited: Audited) -> Iterator[Doubt]:
    """Whoever makes a form tries it out. Among tasks, "Test" is a real one."""
    examples = [name for name in audited.instance.jobs if name.casefold() in _EXAMPLES]
    if examples and any(audited.strips(Role.CHOICE)):
        yield Doubt(Topic.JOBS, f"A place goes to {quoted_listing(examples)}, which may be only a trial answer.")


def ranks_as_agents(audited: Audited) -> Iterator[Doubt]:
    agents = audited.instance.agents
    if _times_allowed(audited) and all(not name.isdigit() and rank_of(name) for name in agents):
        yield Doubt(Topic.AGENTS, f"The agents are {quoted_listing(agents)}, which read like ranks.")


def second_answers(audited: Audited) -> Iterator[Doubt]:
    """Two jobs from one address may be one person, who would then get two places."""
    if not any(audited.strips(Role.CHOICE)):
        return
    for strip in islice(audited.strips(Role.IGNORE), _COLUMNS_SEARCHED):
        if strip.is_row or strip.table.kind != Kind.JOBS or not is_ones_own_contact(strip.line.heading):
            continue
        cells = (cell for row, cell in zip(strip.members, strip.cells, strict=True) if not strip.across[row].chosen)
        counts = Counter(match_key(cell) for cell in cells if is_address(cell))
        twice = [address for address, count in counts.items() if count > 1]
        if twice := [address for address in twice[:_COLUMNS_SEARCHED] if not audited.is_named_in_a_doubt(address)]:
            yield Doubt(Topic.JOBS, f"{strip.title} has {quoted_listing(twice)} more than once. Each row gets a place.")


def timestamps_as_names(audited: Audited) -> Iterator[Doubt]:
    for strip in audited.strips(Role.HEADER):
        if not strip.is_row and not strip.line.is_in_doubt and are_timestamps(strip.cells, strip.line.heading):
            yield Doubt(Topic.JOBS, f"{strip.title} was read as the names, but it holds times.")


def a_name_as_a_heading(audited: Audited) -> Iterator[Doubt]:
    """ "Paper-1" above "Paper-2" and "Paper-3" heads nothing: the list has no headings."""
    for strip in audited.strips(Role.HEADER):
        heading = strip.line.heading
        is_chosen = any(line.role == Role.HEADER and line.chosen for line in strip.across[:20])
        if strip.is_row or is_chosen or not re.search(r"\d", heading) or audited.is_named_in_a_doubt(heading):
            continue
        if {_shape(text_of(cell)) for cell in strip.cells[:_NAMES_COMPARED]} == {_shape(heading)}:
            yield Doubt(Topic.JOBS, f"{strip.title} has a heading like the names below it. It was not read as one.")


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def spellings_of_one_name(audited: Audited) -> Iterator[Doubt]:
    """A guessed encoding matters only if one name comes out in two ways, as "Malmö" and "Malm”" do."""
    names = (*audited.instance.jobs, *audited.instance.agents)
    is_guessed = "encoding" in audited.report.applied and not audited.mapping.settings.encoding
    if not is_guessed and not any("\ufffd" in name for name in names):
        return
    by_outline = {_outline(name): name for name in names if not name.isascii()}
    for text in (*names, *(text for table in audited.mapping.tables for text in _foreign_texts(table))):
        name = by_outline.get(_outline(text), text)
        has_plain_letters = len(_outline(text).replace("?", "")) > 2
        if has_plain_letters and match_key(name) != match_key(text):
            doubt = f"{quoted(name)} and {quoted(text)} may be one name in two encodings. They were read as two."
            yield Doubt(Topic.JOBS, f"{doubt} If they are one, save the files as UTF-8.")
            return


def _outline(name: str) -> str:
    return _FOREIGN_LETTERS.sub("?", name).casefold()


def _foreign_texts(table: Table) -> list[str]:
    if table.kind == Kind.IGNORE:
        return []
    cells = dict.fromkeys(cell for row in table.sheet.rows for cell in row)
    return [cell for cell in cells if isinstance(cell, str) and not cell.isascii()]
