"""What differs between two versions of a problem, in sentences."""

from collections.abc import Iterable

from elbowroom.model.changes.new_agents import agents_without_a_common_limit
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.renames import Renames
from elbowroom.model.rules import JOBS, SIZE
from elbowroom.model.versions import Differences
from elbowroom_app.language.figures import count, figure, listed, sentence
from elbowroom_app.language.words import Words

_MAX_OF_A_KIND = 12
_OTHERS = {
    "sense": "The goal has changed.",
    "opening_costs": "Opening costs have changed.",
    "measures": "The further measures have changed.",
    "optional": "What may stay out has changed.",
}


def differences_in_words(differences: Differences, old: Instance, new: Instance, renames: Renames) -> list[str]:
    """`old` has the new names already."""
    before, words = Words(old), Words(new)
    answers = [*renames.jobs.items(), *renames.agents.items()]
    renamed = [f"{isolated(old_name)} is now {isolated(name)}" for old_name, name in answers if name]
    sentences = [f"Renamed: {listed(renamed, _MAX_OF_A_KIND)}."] if renamed else []
    sentences += [
        f"{count(len(names), 'new ' * is_new + noun)}{' gone' * (not is_new)}: {_named(names)}."
        for names, noun, is_new in (
            (differences.added_jobs, words.job_noun, True),
            (differences.removed_jobs, words.job_noun, False),
            (differences.added_agents, words.agent_noun, True),
            (differences.removed_agents, words.agent_noun, False),
        )
        if names
    ]
    kinds = [
        [f"{words.limits.statement(number)}, where it was {figure(amount)}" for number, amount in differences.limits],
        [f"a new limit: {words.limits.statement(number)}" for number in differences.added_limits],
        [f"a new rule: {words.rule(number)}" for number in differences.added_rules],
        [f"no longer applies: {before.limits.statement(number)}" for number in differences.removed_limits],
        [f"no longer applies: {before.rule(number)}" for number in differences.removed_rules],
    ]
    for phrases in kinds:
        sentences += map(sentence, phrases[:_MAX_OF_A_KIND])
        sentences += [f"And {len(phrases) - _MAX_OF_A_KIND:,} more like it."] * (len(phrases) > _MAX_OF_A_KIND)
    sentences += _lacking_limits(old, new, words)
    subjects = {
        "values": words.noun,
        "sizes": "Size",
        "allowed": "Who is allowed",
        "needs": f"Number of {words.agent_nouns}",
    }
    sentences += [
        f"{subjects[what]} changed for {_named(names)}." for what, names in differences.jobs_with_changed.items()
    ]
    return [*sentences, *(_OTHERS[name] for name in differences.others)] or ["Nothing in the data has changed."]


def _lacking_limits(old: Instance, new: Instance, words: Words) -> list[str]:
    measures = {SIZE: "the load", JOBS: f"the number of {words.job_nouns}"}
    sentences = []
    for (measure, is_minimum), agents in agents_without_a_common_limit(old, new).items():
        limit = f"{'minimum' if is_minimum else 'maximum'} for {measures.get(measure, isolated(measure))}"
        verb = "has" if len(agents) == 1 else "have"
        sentences.append(f"{_named(agents)} {verb} no {limit}, which every {words.agent_noun} had before.")
    return sentences


def _named(names: Iterable[str]) -> str:
    return listed(map(isolated, names))
