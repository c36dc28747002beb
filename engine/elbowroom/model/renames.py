"""Jobs and agents that have another name in the next version: which may have, and which the user says have."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from enum import StrEnum
from typing import Any, Self, TypeVar

from elbowroom.model.columns import Label
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.rules import Limit

Item = TypeVar("Item")
Answers = dict[str, str | None]  # By old name: the new one, or `None` if the user has said that it is gone

SIDES = ("jobs", "agents")

_NEAR_SPELLING = 0.8  # The share of their letters that two names have in common
_MAX_COMPARISONS = 250_000  # Of spellings. With more, the file is another week's altogether.
_MAX_LETTERS_COMPARED = 60
_MIN_FIGURES = 2  # Fewer say nothing about who is who.


@dataclass(frozen=True)
class Renames:
    jobs: Answers = field(default_factory=dict)
    agents: Answers = field(default_factory=dict)

    @classmethod
    def from_json(cls, given: Any) -> Self:
        if not isinstance(given, Mapping) or not given.keys() <= set(SIDES):
            raise InputError('Renames are an object with jobs, agents or both, such as {"jobs": {"Khan": "Kahn"}}.')
        for side, answers in given.items():
            if not isinstance(answers, Mapping) or not all(isinstance(new, str | None) for new in answers.values()):
                raise InputError(f"{side} must give each old name its new one, or null if it has none.")
        return cls(dict(given.get("jobs", {})), dict(given.get("agents", {})))

    def __bool__(self) -> bool:
        return bool(self.jobs or self.agents)

    def __or__(self, later: "Renames") -> "Renames":
        return Renames(self.jobs | later.jobs, self.agents | later.agents)

    def job(self, name: str) -> str:
        return self.jobs.get(name) or name

    def agent(self, name: str) -> str:
        return self.agents.get(name) or name

    def by_job(self, items: Mapping[str, Item]) -> dict[str, Item]:
        return {self.job(name): item for name, item in items.items()}

    def by_agent(self, items: Mapping[str, Item]) -> dict[str, Item]:
        return {self.agent(name): item for name, item in items.items()}

    def applied_to(self, old: Instance) -> Instance:
        """The old problem under the new names, so that all else can match by name."""
        if not self:
            return old
        return replace(
            old,
            jobs=tuple(map(self.job, old.jobs)),
            agents=tuple(map(self.agent, old.agents)),
            extra_limits=self._relabelled(old, old.extra_limits),
            rules=tuple(replace(rule, limits=self._relabelled(old, rule.limits)) for rule in old.rules),
        )

    def label(self, label: Label | None, jobs: Sequence[str], agents: Sequence[str]) -> Label | None:
        """Of a limit over these jobs and agents. One over a single job or agent may go by that one's name."""
        if label is None:
            return None
        text = label.text
        if len(jobs) == 1:
            text = with_name_replaced(text, jobs[0], self.job(jobs[0]))
        if len(agents) == 1:
            text = with_name_replaced(text, agents[0], self.agent(agents[0]))
        return replace(label, text=text)

    def _relabelled(self, old: Instance, limits: tuple[Limit, ...]) -> tuple[Limit, ...]:
        relabelled = []
        for limit in limits:
            jobs = [old.jobs[job] for job in limit.jobs or ()]
            agents = [old.agents[agent] for agent in limit.agents]
            label = self.label(limit.label, jobs, agents)
            relabelled.append(limit if label == limit.label else replace(limit, label=label))
        return tuple(relabelled)


def with_name_replaced(label: str, old: str, new: str) -> str:
    """A label lists values, as in "Khan, Autumn". Only a whole one is replaced."""
    return f", {label}, ".replace(f", {old}, ", f", {new}, ", 1)[2:-2]


class Evidence(StrEnum):
    SAME_LETTERS = "same_letters"  # They differ only in case, accents, spaces or punctuation.
    NEAR_SPELLING = "near_spelling"
    SAME_FIGURES = "same_figures"


@dataclass(frozen=True)
class Match:
    """A guess, which counts only once the user has confirmed it."""

    side: str  # One of `SIDES`
    old: str
    new: str
    evidence: Evidence


@dataclass(frozen=True)
class Unmatched:
    """The names that only one of two versions has."""

    gone: dict[str, list[str]]  # By side
    new: dict[str, list[str]]

    @classmethod
    def between(cls, old: Sequence[Instance], new_file: Instance) -> Self:
        """`old` are the earlier problem and its file's, since a job that was added or removed by hand counts too."""
        gone = {}
        new = {}
        for side in SIDES:
            old_names = dict.fromkeys(name for each in old for name in getattr(each, side))
            new_names = dict.fromkeys(getattr(new_file, side))
            gone[side] = [name for name in old_names if name not in new_names]
            new[side] = [name for name in new_names if name not in old_names]
        return cls(gone, new)

    def less(self, renames: Renames) -> "Unmatched":
        """Without those that have been matched."""
        gone = {}
        new = {}
        for side in SIDES:
            answers = getattr(renames, side)
            taken = set(answers.values())
            gone[side] = [name for name in self.gone[side] if not answers.get(name)]
            new[side] = [name for name in self.new[side] if name not in taken]
        return Unmatched(gone, new)

    def fitting(self, renames: Renames) -> tuple[Renames, list[str]]:
        """Those of the renames that lead from a name that is gone to a new one, and what is wrong with the others."""
        fitting = Renames()
        faults = []
        for side in SIDES:
            gone = set(self.gone[side])
            free = set(self.new[side])
            for old, new in getattr(renames, side).items():
                if old not in gone:
                    faults.append(f"{quoted(old)} is not among the names that the new file lacks.")
                elif new is not None and new not in free:
                    faults.append(f"{quoted(new)} is not among the file's new names, or is matched already.")
                else:
                    getattr(fitting, side)[old] = new
                    free.discard(new)
        return fitting, faults


def proposed_matches(unmatched: Unmatched, old: Instance, new: Instance) -> list[Match]:
    """Each name is in one match at most, and the better evidence goes first. `old` has the confirmed names."""
    matches = []
    for side in SIDES:
        gone = dict.fromkeys(unmatched.gone[side])
        fresh = dict.fromkeys(unmatched.new[side])
        for evidence in Evidence:
            if not gone or not fresh:
                break
            for old_name, new_name in _candidates(evidence, side, list(gone), list(fresh), old, new):
                if old_name in gone and new_name in fresh:
                    matches.append(Match(side, old_name, new_name, evidence))
                    del gone[old_name]
                    del fresh[new_name]
    return matches


def _candidates(
    evidence: Evidence, side: str, gone: list[str], fresh: list[str], old: Instance, new: Instance
) -> Iterator[tuple[str, str]]:
    match evidence:
        case Evidence.SAME_LETTERS:
            return _alone_with_their_key(gone, _letters, fresh, _letters)
        case Evidence.NEAR_SPELLING:
            return _spelt_alike(gone, fresh)
        case Evidence.SAME_FIGURES:
            return _alone_with_their_key(gone, _figures(side, old, new).get, fresh, _figures(side, new, old).get)


def _alone_with_their_key(
    gone: list[str], old_key: Callable[[str], Hashable], fresh: list[str], new_key: Callable[[str], Hashable]
) -> Iterator[tuple[str, str]]:
    """The pairs that share a key which no other name has."""
    groups: dict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for name in gone:
        groups[old_key(name)][0].append(name)
    for name in fresh:
        groups[new_key(name)][1].append(name)
    for key, (old_names, new_names) in groups.items():
        if key and len(old_names) == len(new_names) == 1:
            yield old_names[0], new_names[0]


def _words(name: str) -> list[str]:
    """In lower case, without accents, and numbers without their leading zeros."""
    decomposed = unicodedata.normalize("NFKD", name.casefold())
    bare = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return [word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", bare)]


def _letters(name: str) -> str:
    """Numbers stay apart, since 1.12 is not 11.2."""
    return "".join(f"({word})" if word.isdigit() else word for word in _words(name))


def _spelt_alike(gone: list[str], fresh: list[str]) -> Iterator[tuple[str, str]]:
    """The likeliest first."""
    if len(gone) * len(fresh) > _MAX_COMPARISONS:
        return
    new_words = {name: _words(name) for name in fresh}
    scored = []
    for old_name in gone:
        old_words = _words(old_name)
        for new_name, words in new_words.items():
            likeness = _likeness(old_words, words)
            if likeness >= _NEAR_SPELLING:
                scored.append((-likeness, old_name, new_name))
    for _, old_name, new_name in sorted(scored):
        yield old_name, new_name


def _likeness(one: list[str], other: list[str]) -> float:
    """From 0 to 1. Order 1041 and Order 1047 are two orders, however alike they look."""
    numbers = [[word for word in words if word.isdigit()] for words in (one, other)]
    if not one or not other or (all(numbers) and numbers[0] != numbers[1]):
        return 0
    first, second = (" ".join(words)[:_MAX_LETTERS_COMPARED] for words in (one, other))
    has_a_word_more = set(one) <= set(other) or set(other) <= set(one)
    has_letters_swapped = sorted(first) == sorted(second)
    at_least = _NEAR_SPELLING if has_a_word_more or has_letters_swapped else 0
    matcher = SequenceMatcher(None, first, second)
    if matcher.quick_ratio() < _NEAR_SPELLING:
        return at_least
    return max(matcher.ratio(), at_least)


def _figures(side: str, instance: Instance, other: Instance) -> dict[str, Hashable]:
    """Each job's values and sizes on the agents that both problems have, or the same for each agent."""
    across = "agents" if side == "jobs" else "jobs"
    numbers = {name: number for number, name in enumerate(getattr(instance, across))}
    shared = [numbers[name] for name in sorted(numbers.keys() & set(getattr(other, across)))]
    if len(shared) < _MIN_FIGURES:
        return {}
    values = instance.scaled_values / 10**instance.value_decimals
    sizes = instance.scaled_sizes / 10**instance.size_decimals
    if side == "jobs":
        values = values.T
        sizes = sizes.T
    names = enumerate(getattr(instance, side))
    return {name: (values[row, shared].tobytes(), sizes[row, shared].tobytes()) for row, name in names}
