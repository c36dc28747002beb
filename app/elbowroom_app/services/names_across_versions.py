"""What the jobs and agents of one version of a problem are called in another, through the renames on the way."""

from collections.abc import Iterable, Sequence

from elbowroom.model.renames import Answers, Renames
from elbowroom_app.services.versions import Succession
from elbowroom_app.storage.stores import Stores


def renames_between(stores: Stores, source: str, target: str, jobs: Iterable[str], agents: Iterable[str]) -> Renames:
    """For these names of the instance `source`. The way may lead back to a version that both follow, and on again."""
    behind_source = _ancestry(stores, source)
    behind_target = _ancestry(stores, target)
    common = next((each for each in behind_source if each in behind_target), None)
    if common is None:  # A run on the way has been deleted, and what came after it is all that is known.
        steps = list(behind_target.values())[-1]
    else:
        steps = [_undone(step) for step in reversed(behind_source[common])] + behind_target[common]
    return Renames(_followed(jobs, [step.jobs for step in steps]), _followed(agents, [step.agents for step in steps]))


def _ancestry(stores: Stores, instance_id: str) -> dict[str | None, list[Renames]]:
    """The instance and those that it follows, nearest first, each with the renames from there to here.

    `None` stands for one whose run has been deleted.
    """
    ancestry: dict[str | None, list[Renames]] = {instance_id: []}
    steps: list[Renames] = []
    while stored := stores.instances.record(instance_id).reading.get("succession"):
        succession = Succession.from_json(stored)
        steps = [succession.renames, *steps]
        earlier = stores.runs.by_key(succession.run_key)
        if earlier is None:
            ancestry[None] = steps
            break
        instance_id = earlier.instance_id
        ancestry[instance_id] = steps
    return ancestry


def _undone(renames: Renames) -> Renames:
    jobs: Answers = {new: old for old, new in renames.jobs.items() if new}
    agents: Answers = {new: old for old, new in renames.agents.items() if new}
    return Renames(jobs, agents)


def _followed(names: Iterable[str], steps: Sequence[Answers]) -> Answers:
    """No two end up with one name, or one person's link would show another's result."""
    now_called = {name: name for name in names}
    for step in steps:
        given_away = set(step.values())
        for name, before in now_called.items():
            if step.get(before):
                now_called[name] = step[before] or before
            elif before in given_away:  # Its bearer had left, and another has the name now.
                now_called[name] = _unlike(before, {*now_called.values(), *given_away})
    return {name: new for name, new in now_called.items() if new != name}


def _unlike(name: str, taken: set[str | None]) -> str:
    while name in taken:
        name += " (earlier)"
    return name
