"""What changed since the version before, and what carries over. For the owner only."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.direction import isolated
from elbowroom.model.errors import quoted
from elbowroom.query.language import Query
from elbowroom_app.language.changes_of_version import differences_in_words
from elbowroom_app.language.figures import capitalised, count, listed
from elbowroom_app.language.goals import goals_in_words, stated_goals
from elbowroom_app.language.hand_changes import step_in_words
from elbowroom_app.language.words import Words
from elbowroom_app.services.carried_options import CarriedOption
from elbowroom_app.services.options import MAX_NAME_LENGTH
from elbowroom_app.services.records import InstanceRecord, Option
from elbowroom_app.services.service import Service
from elbowroom_app.services.versions import Comparison
from elbowroom_app.views.links import run_path


@dataclass(frozen=True)
class HandChangeLine:
    position: int  # In the problem's list, from 0
    text: str
    holds: bool


@dataclass(frozen=True)
class HandChanges:
    """A problem's list of changes, each with what became of it."""

    instance_id: str
    lines: list[HandChangeLine]

    @classmethod
    def of(cls, service: Service, record: InstanceRecord) -> Self:
        problem = service.instances.with_changes(record)
        words = Words(problem.instance)
        lines = [
            HandChangeLine(position, step_in_words(step, words), step.holds)
            for position, step in enumerate(problem.steps)
        ]
        return cls(record.id, lines)

    @property
    def holding(self) -> list[HandChangeLine]:
        return [line for line in self.lines if line.holds]

    @property
    def lapsed(self) -> list[HandChangeLine]:
        return [line for line in self.lines if not line.holds]


@dataclass(frozen=True)
class VersionView:
    earlier_name: str
    earlier_path: str
    changes: list[str]
    carried: list[str]

    @classmethod
    def of(cls, service: Service, instance_id: str) -> Self | None:
        instance = service.instances.get(instance_id)
        succession = service.instances.succession(service.instances.record(instance_id))
        found = service.versions.comparison(succession, instance)
        if found is None:
            return None
        changes = differences_in_words(found.differences, found.old, instance, found.succession.renames)
        return cls(found.earlier.record.name, run_path(found.earlier), changes, _goals(found) + _carried(found))


def _goals(found: Comparison) -> list[str]:
    if found.succession.takes_the_files_goals and found.differences.goals:
        return ["The new file came with goals of its own, which were taken."]
    sentences = []
    if found.old.goals and not found.differences.goals:
        sentences.append(f"The goals carry over: {goals_in_words(Words(found.old), stated_goals(found.old))}.")
    if found.succession.passes_over_the_files_goals:
        sentences.append("The file’s own goals are as before, so those that you set by hand go before them.")
    return sentences


def _carried(found: Comparison) -> list[str]:
    sentences = []
    if found.succession.takes_the_chosen_plan:
        sentences.append("The approved plan is now the plan in use.")
    if found.succession.passes_over_the_files_plan:
        sentences.append("The file has another plan in use, which was not taken. You can set it under The problem.")
    whole = [_name(each.source) for each in found.options if each.is_whole]
    if whole:
        subject = "Options that carry" if len(whole) > 1 else "An option that carries"
        sentences.append(f"{subject} over: {listed(whole)}.")
    for each in found.options:
        if not each.is_whole:
            sentences += _losses(each, found)
    return sentences


def _losses(carried: CarriedOption, found: Comparison) -> list[str]:
    name = _name(carried.source)
    option = f"The option {name}" if carried.source.name else capitalised(name)
    sentences = []
    if carried.jobs_unplanned:
        jobs = listed(map(isolated, carried.jobs_unplanned))
        subject = f"The saved plan {name}" if carried.source.name else capitalised(name)
        verdict = f"{subject} does not carry over to this version, because of {jobs}."
        if carried.copy is None:
            sentences.append(f"{verdict} It stays with the earlier run.")
        else:
            sentences.append(f"{verdict} {_name(carried.copy)} is the best plan under what it assumed.")
    if carried.lost_terms:
        before = Words.under(found.old, Query(tuple(carried.lost_terms)))
        lost = listed(f"“{before.condition(term)}”" for term in carried.lost_terms)
        if carried.copy is None:
            verb = "does" if len(carried.lost_terms) == 1 else "do"
            sentences.append(f"{option} no longer applies, since {lost} {verb} not.")
        else:
            sentences.append(f"{option} carries over without {lost}.")
    if carried.copy is None and carried.source.notes:
        sentences[-1] += f" The earlier run keeps its {count(len(carried.source.notes), 'note')}."
    return sentences


def _name(option: Option) -> str:
    return quoted(option.name, MAX_NAME_LENGTH) if option.name else "a saved plan without a name"
