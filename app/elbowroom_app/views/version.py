"""What changed since the version before, and what carries over. For the owner only."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.errors import quoted
from elbowroom.query.language import Query
from elbowroom_app.language.changes_of_version import differences_in_words
from elbowroom_app.language.figures import listed
from elbowroom_app.language.words import Words
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import run_path


@dataclass(frozen=True)
class VersionView:
    earlier_name: str
    earlier_path: str
    changes: list[str]
    carried: list[str]

    @classmethod
    def of(cls, service: Service, instance_id: str) -> Self | None:
        instance = service.instances.get(instance_id)
        found = service.versions.comparison(
            service.instances.succession(service.instances.record(instance_id)), instance
        )
        if found is None:
            return None
        carried = ["The chosen plan is now the plan in use."] * found.takes_the_chosen_plan
        if whole := [quoted(each.name, 80) for each in found.scenarios if not each.lost]:
            carried.append(
                f"{'Scenarios that carry' if len(whole) > 1 else 'A scenario that carries'} over: {listed(whole)}."
            )
        for each in (each for each in found.scenarios if each.lost):
            before = Words.under(found.earlier.instance, Query(tuple(each.lost)))
            lost = listed(f"“{before.condition(term)}”" for term in each.lost)
            verdict = f"carries over without {lost}" if each.applies else f"no longer applies, since {lost} does not"
            carried.append(f"The scenario {quoted(each.name, 80)} {verdict}.")
        changes = differences_in_words(found.differences, found.earlier.instance, instance)
        return cls(found.earlier.record.name, run_path(found.earlier), changes, carried)
