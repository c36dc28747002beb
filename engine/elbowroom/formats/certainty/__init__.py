"""Checks on a finished reading, which is sure only when all that could matter is accounted for.

They look at the mapping and the problem, and not at how recognition came to them.

audited.py    what every check looks at
beyond_us.py  what the tables ask for that we cannot do
goal.py       whether one plan is better than another
crowding.py   choices that leave somebody without a place
misfits.py    most jobs are too large for every agent
names.py      jobs and agents that are invented, or are something else
meanings.py   lines that may mean something other than their role
loads.py      columns that were added up, and are no amounts
left_out.py   tables and lines that do not count
harmless.py   the few kinds of line that may be left out without a doubt
totals.py     whether a line adds up the others
"""

from collections.abc import Callable, Iterable, Sequence

from elbowroom.formats.certainty import beyond_us, crowding, goal, left_out, loads, meanings, misfits, names
from elbowroom.formats.certainty.audited import Audited, Doubt
from elbowroom.formats.mapping import Mapping
from elbowroom.formats.report import ImportReport, OpenQuestions
from elbowroom.formats.sheets import Sheet
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance

# A check passes over what an earlier doubt has named, so those that can say more come first.
CHECKS: tuple[Callable[[Audited], Iterable[Doubt]], ...] = (
    beyond_us.another_kind_of_problem,
    beyond_us.jobs_that_fit_nowhere,
    misfits.too_large_for_a_limit,
    beyond_us.demands_priced_by_the_unit,
    goal.no_goal,
    crowding.too_few_choices,
    names.agents_that_were_only_typed,
    names.agents_from_stray_choices,
    names.totals_as_names,
    names.examples_as_jobs,
    names.ranks_as_agents,
    names.second_answers,
    names.timestamps_as_names,
    names.a_name_as_a_heading,
    names.spellings_of_one_name,
    loads.amounts_that_are_none,
    meanings.limits_that_count_agents,
    meanings.headings_as_names,
    left_out.called_off,
    left_out.tables,
    left_out.bands,
    left_out.choices_of_agents,
    left_out.totals,
    left_out.lines,
)


def audit(mapping: Mapping, instance: Instance, report: ImportReport) -> None:
    """Adds a doubt for whatever is left out, merged or invented."""
    audited = Audited(mapping, instance, report)
    for check in CHECKS:
        for doubt in check(audited):
            report.doubt(doubt.topic, doubt.text, doubt.option, doubt.choices)


def explained(refusal: InputError, tables: Sequence[Sheet]) -> InputError:
    """The same refusal or questions, and what the tables ask for that we cannot do."""
    texts = [doubt.text for doubt in beyond_us.asked_for(tables) if doubt.text not in refusal.problems]
    if not texts:
        return refusal
    if isinstance(refusal, OpenQuestions):
        return type(refusal)(refusal.questions, [*texts, *refusal.faults])
    return InputError(*texts, *refusal.problems)
