"""The live check: a few jobs read back in words, so that a wrong setting shows before anything is run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from types import MappingProxyType

import numpy as np

from elbowroom.formats.formulas.tree import Reference
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import tidy
from elbowroom.model.cell_values import cell_text
from elbowroom.model.columns import Ban, Side, column_reference
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.rules import RuleKind
from elbowroom_app.language.bans import condition_on, headings_read
from elbowroom_app.language.figures import capitalised, count, listed, shortened
from elbowroom_app.language.pairs_at import ORDINALS
from elbowroom_app.language.words import Words

_JOBS_READ_BACK = 3
_NO_VALUE = np.iinfo(np.int64).min
_MOST_AGENTS_NAMED = 3
_MOST_CELLS_OF_A_SIDE = 2
_LONGEST_CELL = 60


@dataclass(frozen=True)
class LiveCheck:
    jobs: list[str]
    conditions: list[str]  # How many pairs each forbids
    unmatched: list[str]  # Each is one of the report's warnings too.


def live_check(
    instance: Instance,
    report: ImportReport,
    conditions: Mapping[str, str] = MappingProxyType({}),
    choice_values: Sequence[str] = (),
) -> LiveCheck:
    """`conditions` has plain words for formulas. `choice_values` are what a first choice is worth, a second, ..."""
    plain_words = {tidy(formula): words for formula, words in conditions.items()}
    reader = _JobReader(instance, plain_words, choice_values)
    typical, *others = _telling_jobs(instance)
    return LiveCheck(
        jobs=[reader.options(typical), *(f"{reader.options(job)} {reader.ruled_out(job)}".strip() for job in others)],
        conditions=_forbidden_pairs(instance, report, plain_words),
        unmatched=[unmatched.text for unmatched in report.unmatched],
    )


def _telling_jobs(instance: Instance) -> list[int]:
    """A typical job, one with something ruled out, and an odd one. From 0."""
    option_counts = instance.allowed.sum(axis=0)
    first_values = np.take_along_axis(instance.scaled_values, instance.allowed.argmax(axis=0)[None], axis=0)
    is_indifferent = ~((instance.scaled_values != first_values) & instance.allowed).any(axis=0)
    is_odd = is_indifferent if is_indifferent.mean() < 0.5 else np.zeros_like(is_indifferent)
    bans = sorted(instance.bans, key=lambda ban: ban.is_blank_value)
    is_barred = bans[0].pairs.any(axis=0) if bans else option_counts < len(instance.agents)
    sizes = instance.job_sizes
    best_values = np.max(instance.sign * instance.scaled_values, axis=0, where=instance.allowed, initial=_NO_VALUE)
    usual_best = np.sort(best_values)[len(best_values) // 2]

    # For each of the three, what it should be. A tie goes to the next trait, and at last to the table's order.
    wishes = [
        [is_odd, best_values != usual_best, np.abs(option_counts - np.median(option_counts))],
        [~is_barred, is_odd, sizes == sizes[0]],
        [~is_odd, option_counts, -sizes, -np.arange(len(sizes))],
    ]
    chosen: list[int] = []
    for traits in wishes:
        best = np.lexsort(traits[::-1])[:_JOBS_READ_BACK].tolist()
        chosen += [job for job in best if job not in chosen][:1]
    return chosen


class _JobReader:
    """Jobs and agents count from 0 here."""

    def __init__(self, instance: Instance, plain_words: Mapping[str, str], choice_values: Sequence[str]) -> None:
        self._instance = instance
        self._words = Words(instance)
        self._plain_words = plain_words
        self._choice_values = [Decimal(value) for value in choice_values]
        # Sizes that only count jobs, or are all 0, are not worth a word.
        self._only_counts = instance.job_sizes.max() <= 1 and not instance.size_decimals and instance.periods is None

    def options(self, job: int) -> str:
        """ "Student 4 can have P18 (first choice), P02 (second) or 3 others." """
        instance = self._instance
        agents = np.flatnonzero(instance.allowed[:, job])
        agents = agents[np.argsort(-instance.sign * instance.scaled_values[agents, job], kind="stable")]
        name = capitalised(self._job(job)) if self._is_only_numbered(job) else self._job(job)
        if not len(agents):
            return f"{name} can have no {self._words.agent_noun}, and stays out."
        sizes = instance.scaled_sizes[agents, job]
        has_one_size = bool((sizes == sizes[0]).all())
        if has_one_size and not self._only_counts:
            name += f" ({self._size(job, agents[0])})"
        may_stay_out = ", or stay out" if instance.optional[job] else ""
        possible = self._possible(job, agents, has_one_size or self._only_counts)
        return f"{name} {self._needs(job)}can have {possible}{may_stay_out}.{self._fixed(job)}"

    def ruled_out(self, job: int) -> str:
        """One of the agents that it cannot have, and why. It is empty if it can have all."""
        instance = self._instance
        forbidden = np.flatnonzero(~instance.allowed[:, job]).tolist()
        if not forbidden:
            return ""
        for ban in sorted(instance.bans, key=lambda ban: ban.is_blank_value):
            for agent in np.flatnonzero(ban.pairs[:, job])[:1].tolist():
                return f"{self._words.agent(agent + 1)} is ruled out{self._reason(ban, job, agent)}."
        agents = listed((self._words.agent(agent + 1) for agent in forbidden), _MOST_AGENTS_NAMED, rest="others")
        return f"{agents} {'is' if len(forbidden) == 1 else 'are'} ruled out."

    def _is_only_numbered(self, job: int) -> bool:
        return self._instance.jobs[job].isdecimal()

    def _job(self, job: int) -> str:
        name = self._words.job(job + 1)
        return f"{self._words.job_noun} {name}" if self._is_only_numbered(job) else name

    def _needs(self, job: int) -> str:
        least, most = (1, 1) if self._instance.needs is None else self._instance.needs[job].tolist()
        if most == 1:
            return ""
        span = "" if least == most else f"{least} to "
        return f"needs {span}{self._words.agents(most)}, and "

    def _fixed(self, job: int) -> str:
        rules = (single for rule in self._instance.rules for single in rule.single_rules)
        agents = [rule.agent + 1 for rule in rules if rule.kind == RuleKind.FIXED and job in rule.jobs]
        return f" A rule fixes {self._words.agent(agents)} for {self._job(job)}." if agents else ""

    def _possible(self, job: int, agents: np.ndarray, has_one_size: bool) -> str:
        """`agents` has the best first."""
        values = self._instance.scaled_values[agents, job]
        best = self._value(job, agents[0])
        is_a_choice = best in self._choice_values
        are_alike = len(agents) > 1 and has_one_size and bool((values == values[0]).all())
        if are_alike and not is_a_choice:
            return self._any_of(agents) + self._each_worth(best)

        named = agents.tolist() if len(agents) <= _MOST_AGENTS_NAMED else agents[: _MOST_AGENTS_NAMED - 1].tolist()
        phrases: list[str] = []
        for agent in named:
            details = [self._worth(job, agent, is_first=not phrases)]
            if not has_one_size:
                details.append(self._size(job, agent))
            said = ", ".join(filter(None, details))
            phrases.append(self._words.agent(agent + 1) + (f" ({said})" if said else ""))
        if len(agents) > len(named):
            phrases.append(f"{len(agents) - len(named):,} others")
        return f"only {phrases[0]}" if len(phrases) == 1 else listed(phrases, joiner="or")

    def _any_of(self, agents: np.ndarray) -> str:
        if len(agents) <= _MOST_AGENTS_NAMED:
            return listed((self._words.agent(agent + 1) for agent in agents.tolist()), joiner="or")
        article = "the " if len(agents) == len(self._instance.agents) else ""
        return f"any of {article}{self._words.agents(len(agents))}"

    def _each_worth(self, value: Decimal) -> str:
        if not self._instance.scaled_values.any():
            return ""
        if self._choice_values:
            return f", none of them chosen, each counting as {self._words.value(value)}"
        worth = "worth" if self._instance.sense == "max" else "at a cost of"
        return f", each {worth} {self._words.value(value)}"

    def _is_a_choice(self, job: int, agent: int) -> bool:
        """A last resort may count as much as the last choice. The job then has too many agents at that value."""
        value = self._value(job, agent)
        if self._choice_values.count(value) != 1:
            return False
        instance = self._instance
        values = instance.scaled_values[:, job]
        alike = np.count_nonzero((values == values[agent]) & instance.allowed[:, job])
        places = 1 if instance.needs is None else instance.needs[job, 1]
        return value != self._choice_values[-1] or bool(alike <= places)

    def _worth(self, job: int, agent: int, is_first: bool) -> str:
        value = self._value(job, agent)
        if self._is_a_choice(job, agent):
            rank = self._choice_values.index(value)
            if rank >= len(ORDINALS):
                return f"choice {rank + 1}"
            return f"{ORDINALS[rank]} choice" if is_first else ORDINALS[rank]
        if self._choice_values and value not in self._choice_values:
            return "not chosen"
        if not value and not self._instance.scaled_values.any():
            return ""
        if self._instance.value_unit:
            return self._words.value(value)
        return f"{self._words.noun.lower().removesuffix(' total')} {self._words.value(value)}"

    def _value(self, job: int, agent: int) -> Decimal:
        return Decimal(int(self._instance.scaled_values[agent, job])).scaleb(-self._instance.value_decimals)

    def _size(self, job: int, agent: int) -> str:
        size = self._instance.exact_amount(self._instance.scaled_sizes[agent, job])
        amount = self._words.amount(size) if self._instance.size_unit else f"size {self._words.figure(size)}"
        return amount if self._instance.periods is None else f"{amount} in all"

    def _reason(self, ban: Ban, job: int, agent: int) -> str:
        """What follows "is ruled out"."""
        if ban.is_blank_value and self._choice_values:
            return f": {self._job(job)} did not choose that {self._words.agent_noun}"
        of_agent = self._cells(ban, "agent", agent, job)
        of_job = self._cells(ban, "job", job, agent)
        phrases = [f"the {self._words.agent_noun}’s {what} is {text}" for what, text in of_agent]
        phrases += [f"{self._job(job)}’s {what} is {text}" for what, text in of_job]
        if len(of_job) == 1 and of_job == of_agent:
            return f": the {of_job[0][0]} of both is {of_job[0][1]}"
        if phrases:
            return f": {', and '.join(phrases)}"  # A cell may hold a list, so a comma alone would not part them.
        if ban.is_blank_value:
            return ": that pair has no value"
        return f" by {_condition(ban.condition.text, headings_read(ban), self._plain_words)}"

    def _cells(self, ban: Ban, side: Side, own: int, other: int) -> list[tuple[str, str]]:
        """What the condition read of one side, and what that says. A name would be no news."""
        instance = self._instance
        is_job = side == "job"
        names, other_names = (instance.jobs, instance.agents) if is_job else (instance.agents, instance.jobs)
        read = set(ban.condition.columns)
        reads_a_grid = column_reference(side, "#agent" if is_job else "#job") in read
        grid_heading = other_names[other].casefold() if reads_a_grid else None
        cells = []
        for column in instance.job_columns if is_job else instance.agent_columns:
            is_in_the_grid = column.heading.casefold() == grid_heading
            if not is_in_the_grid and column_reference(side, column.heading) not in read:
                continue
            text = cell_text(column.cells[own])
            heading = isolated(shortened(column.heading, _LONGEST_CELL))
            if text != names[own]:
                what = f"cell for {heading}" if is_in_the_grid else heading
                cells.append((what, isolated(shortened(text, _LONGEST_CELL)) or "blank"))
        return cells[:_MOST_CELLS_OF_A_SIDE]


def _forbidden_pairs(instance: Instance, report: ImportReport, plain_words: Mapping[str, str]) -> list[str]:
    pairs = count(instance.allowed.size, "pair")
    sentences = []
    for ban in instance.bans:
        cause = _condition(ban.condition.text, headings_read(ban), plain_words)
        if ban.is_blank_value and ban.condition.text not in plain_words:
            cause = "a blank value"
        sentences.append(f"{capitalised(cause)} rules out {np.count_nonzero(ban.pairs):,} of the {pairs}.")

    # A condition that forbids nothing may test the wrong column.
    in_effect = {ban.condition.text for ban in instance.bans}
    for formula in parse_recipe(report.recipe).allowed if report.recipe else ():
        if tidy(formula.text) not in in_effect:
            headings = [node.heading for node in formula.root.walk() if isinstance(node, Reference)]
            cause = _condition(tidy(formula.text), headings, plain_words)
            sentences.append(f"{capitalised(cause)} rules out none of the {pairs}.")

    forbidden_count = instance.allowed.size - np.count_nonzero(instance.allowed)
    if forbidden_count and not instance.bans:
        sentences.append(f"As we read the file, it rules out {forbidden_count:,} of the {pairs}.")
    return sentences


def _condition(formula: str, headings: list[str], plain_words: Mapping[str, str]) -> str:
    """In the words of the step that made it, or else by the columns that it reads."""
    if tidy(plain_words.get(formula, formula)) != formula:  # A step may have no words for it but the formula itself.
        return f"“{isolated(plain_words[formula])}”"
    if not any(headings):  # It has nothing else to go by.
        return f"“{isolated(shortened(formula, _LONGEST_CELL))}”"
    return condition_on(headings)
