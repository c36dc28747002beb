"""The typed box: a small, deterministic grammar. A question is read in full or not at all, never guessed at.

A question is an opening and a list of clauses. In a pattern, a word in capitals is a slot, and a space is one space.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from elbowroom.model.decimals import Number, plain
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.language import NO_AGENT
from elbowroom_app.language import phrases
from elbowroom_app.language.changes import Pairs, change
from elbowroom_app.language.vocabulary import AGENT_WORDS, AMOUNT, JOB_WORDS, NUMBER, Names, normal, number

MAX_QUESTION_LENGTH = 500

Slots = dict[str, str]
Rule = tuple[str, Callable[[Slots], Pairs]]
_FITS = ("budget", "0")


@dataclass(frozen=True)
class Reading:
    pairs: Pairs
    page: str = "ask"


def read_question(text: str, instance: Instance, best: Plan | None) -> Reading | None:
    """`None` if the text is not understood. Raises `InputError` if it is, but names something that cannot be."""
    return _Grammar(text, instance, best).read() if len(text) <= MAX_QUESTION_LENGTH else None


def within_percent(instance: Instance, objective: Number, percent: Decimal) -> str:
    """The objective that is this much worse, or better if the percentage is negative."""
    exact = Decimal(str(objective))
    return plain(round(exact - instance.sign * abs(exact) * percent / 100, 12))


class _Grammar:
    def __init__(self, text: str, instance: Instance, best: Plan | None) -> None:
        self._text = re.sub(r"^(?:please|so|and|ok),? ?|,? ?please$", "", normal(text).rstrip(".! "))
        self._instance, self._best = instance, best
        self._jobs = Names(instance.jobs, "job", JOB_WORDS, text)
        self._agents = Names(instance.agents, "agent", f"{AGENT_WORDS}|r", text)
        units = [
            re.escape(normal(unit).removesuffix("s")) + "s?"
            for unit in (instance.size_unit, instance.value_unit)
            if unit
        ]
        self._slots = {
            "JOB": self._jobs.pattern,
            "AGENT": self._agents.pattern,
            "NAMED": self._agents.clear_pattern,
            "NUMBER": NUMBER,
            "AMOUNT": AMOUNT,
            "COUNT": AMOUNT,
        }
        self._unit = (
            f"(?: ?(?:{'|'.join(['units?', 'hours?', 'points?', 'euros?', 'eur', 'dollars?', '[$€£]', *units])}))?"
        )
        self._compiled: dict[str, re.Pattern[str]] = {}

    def read(self) -> Reading | None:
        if self._match("NUMBER", self._text):
            return None
        if slots := self._match(phrases.DIFFERENT, self._text):
            floor = within_percent(self._instance, self._best_plan.objective, number(slots.get("NUMBER", "1")))
            count = plain(number(slots.get("COUNT", "5"))) if slots.get("COUNT") not in ("a", "an") else "5"
            return Reading([_FITS, ("no_worse_than", floor), ("limit", count)], "ask/different")
        if self._match(phrases.CHECK, self._text):
            return Reading([], f"plans/{self._best_plan.id}")
        if self._match(phrases.BEST, self._text):
            return Reading([_FITS])
        for opening, firsts, finish in self._questions():
            for rest in self._after(opening):
                if (pairs := self._clauses(rest, firsts)) is not None:
                    return Reading(finish(pairs))
        return None

    def _questions(self) -> Iterator[tuple[str, list[Rule], Callable[[Pairs], Pairs]]]:
        """Each opening, the clauses that may come first after it, and what it adds to them."""

        def fitting(pairs: Pairs) -> Pairs:
            return pairs if any(key == "budget" for key, _ in pairs) else [*pairs, _FITS]

        def least_extra(pairs: Pairs) -> Pairs:
            return [*pairs, ("order", "net" if any(key.startswith("price") for key, _ in pairs) else "violation")]

        def spending(pairs: Pairs) -> Pairs:
            return [*pairs, ("order", "net")] if any(key.startswith("price") for key, _ in pairs) else pairs

        yield phrases.WHAT_IT_TAKES, [*self._targets(), *self._room(), *self._placements()], least_extra
        yield phrases.WHY_NOT, self._placements(), fitting
        yield phrases.WHY, self._reasons(), fitting
        yield phrases.WHAT_IF, [*self._changes(), *self._placements(), *self._extras()], fitting
        yield phrases.WHERE, self._spending(), spending
        yield phrases.WHICH_PLAN, [*self._room(), *self._placements()], fitting
        yield phrases.CAN_WE, self._targets(), least_extra
        yield phrases.CAN_WE, self._room(), fitting

    def _clauses(self, text: str, firsts: list[Rule]) -> Pairs | None:
        later = [*self._limits(), *self._changes(), *self._room(), *self._placements(), *self._targets()]
        joints = [(joint.start(), joint.end()) for joint in re.finditer(phrases.JOINT, text)]

        @cache
        def parse(start: int) -> tuple[tuple[Callable[[Slots], Pairs], Slots], ...] | None:
            # The longest clause first, since a name may hold a comma or an "and".
            for end, following in [(len(text), None), *reversed([joint for joint in joints if joint[0] > start])]:
                for pattern, meaning in later if start else firsts:
                    slots = self._match(pattern, text[start:end])
                    if slots and (rest := () if following is None else parse(following)) is not None:
                        return (meaning, slots), *rest
            return None

        parsed = parse(0)
        return None if parsed is None else [pair for meaning, slots in parsed for pair in meaning(slots)]

    def _targets(self) -> list[Rule]:
        return [(phrases.TARGET, self._target), (phrases.IMPROVE, self._improvement)]

    def _target(self, slots: Slots) -> Pairs:
        comparison, maximising = slots.get("comparison", "").strip(), self._instance.sense == "max"
        if comparison in (phrases.DOWNWARDS if maximising else phrases.UPWARDS):
            goal, example = ("maximises", "above") if maximising else ("minimises", "below")
            raise InputError(f"This problem {goal}, so a target lies {example} a number.")
        strict = comparison in phrases.STRICT or slots.get("verb") in ("beat", "exceed", "top", "surpass")
        return [("better_than" if strict else "no_worse_than", plain(number(slots["NUMBER"])))]

    def _improvement(self, slots: Slots) -> Pairs:
        best = self._best_plan.objective
        if "AMOUNT" not in slots:
            return [("better_than", plain(best))]
        amount = number(slots["AMOUNT"])
        if "percent" in slots:
            return [("no_worse_than", within_percent(self._instance, best, -amount))]
        return [("no_worse_than", plain(Decimal(str(best)) + self._instance.sign * amount))]

    def _room(self) -> list[Rule]:
        def room(slots: Slots) -> Pairs:
            key = f"slack.{self._agent(slots)}" if "AGENT" in slots else "slack"
            least = min(Decimal(1), Decimal(str(self._instance.amount(self._instance.size_step))))
            return [(key, plain(number(slots["AMOUNT"]) if "AMOUNT" in slots else least))]

        return [(pattern, room) for pattern in phrases.ROOM]

    def _placements(self) -> list[Rule]:
        return [
            *((pattern, lambda slots: self._pair("forbid", slots)) for pattern in phrases.NOT_PLACED),
            *((pattern, lambda slots: self._pair("force", slots)) for pattern in phrases.PLACED),
        ]

    def _reasons(self) -> list[Rule]:
        def where_it_is(slots: Slots) -> Pairs:
            job = self._jobs.resolve(slots["JOB"])
            return [(f"forbid.{job}", str(agent)) for agent in teams_of(self._best_plan)[job - 1] or [NO_AGENT]]

        def instead(slots: Slots) -> Pairs:
            return [(f"force.{self._jobs.resolve(slots['JOB'])}", str(self._agents.resolve(slots["NAMED"])))]

        return [
            (phrases.INSTEAD, instead),
            *((pattern, lambda slots: self._pair("force", slots)) for pattern in phrases.NOT_PLACED),
            *((pattern, lambda slots: self._pair("forbid", slots)) for pattern in phrases.PLACED),
            (phrases.JOB_ALONE, where_it_is),
        ]

    def _changes(self) -> list[Rule]:
        def changed(name: str | None) -> Callable[[Slots], Pairs]:
            def meaning(slots: Slots) -> Pairs:
                kind = name or ("size" if slots["what"] in phrases.SIZE_WORDS else "value")
                amount = number(slots["AMOUNT"])
                relative = {"up", "down", "more", "less", "by"} & slots.keys() and "to" not in slots
                if relative and {"down", "less"} & slots.keys():
                    amount = -abs(amount)
                elif "percent" in slots and not relative:
                    amount -= 100
                how = "percent" if "percent" in slots else "by" if relative else "to"
                return [pair for key in self._keys(kind, slots) for pair in change(self._instance, key, how, amount)]

            return meaning

        return [
            *((pattern, lambda slots: [("close", str(self._agent(slots)))]) for pattern in phrases.CLOSES),
            *((pattern, changed("capacity")) for pattern in phrases.CAPACITY),
            *((pattern, changed(None)) for pattern in phrases.PAIR_CHANGE),
        ]

    def _keys(self, kind: str, slots: Slots) -> list[str]:
        agents = [self._agent(slots)] if "AGENT" in slots else range(1, len(self._instance.agents) + 1)
        if kind == "capacity":
            return [f"capacity.{agent}" for agent in agents]
        job = self._jobs.resolve(slots["JOB"])
        return [
            f"{kind}.{job}.{agent}"
            for agent in agents
            if len(agents) == 1 or self._instance.allowed[agent - 1, job - 1]
        ]

    def _extras(self) -> list[Rule]:
        return [(phrases.EXTRA, lambda slots: [("budget", plain(number(slots["AMOUNT"])))])]

    def _spending(self) -> list[Rule]:
        def spend(slots: Slots) -> Pairs:
            price = [("price", plain(number(slots["NUMBER"])))] if "NUMBER" in slots else []
            usual = [] if price else [("budget", plain(self._instance.amount(5 * self._instance.size_step)))]
            return price + ([("budget", plain(number(slots["AMOUNT"])))] if "AMOUNT" in slots else usual)

        return [(phrases.SPEND, spend)]

    def _limits(self) -> list[Rule]:
        def limit(name: str) -> Callable[[Slots], Pairs]:
            def meaning(slots: Slots) -> Pairs:
                key = f"{name}.{self._agent(slots)}" if "AGENT" in slots else name
                return [(key, plain(number(slots.get("AMOUNT", "0"))))]

            return meaning

        return [(pattern, limit(name)) for name, patterns in phrases.LIMITS.items() for pattern in patterns]

    def _pair(self, name: str, slots: Slots) -> Pairs:
        return [
            (f"{name}.{self._jobs.resolve(slots['JOB'])}", str(self._agent(slots)) if "AGENT" in slots else NO_AGENT)
        ]

    def _agent(self, slots: Slots) -> int:
        return self._agents.resolve(slots["AGENT"])

    @property
    def _best_plan(self) -> Plan:
        if self._best is None:
            raise InputError("That question starts from the best plan, and the run has no plan yet.")
        return self._best

    def _after(self, opening: str) -> Iterator[str]:
        """What follows the opening, for each length that it can have."""
        pattern = self._pattern(opening)
        ends = [space.start() for space in re.finditer("[ ,]", self._text)]
        yield from (self._text[end + 1 :] for end in reversed(ends) if pattern.fullmatch(self._text[:end]))
        if pattern.fullmatch(""):
            yield self._text

    def _match(self, pattern: str, text: str) -> Slots | None:
        found = self._pattern(pattern).fullmatch(text)
        if found is None:
            return None
        # Never empty, so that a match is always true.
        return {"": ""} | {name.rstrip("_"): value for name, value in found.groupdict().items() if value is not None}

    def _pattern(self, pattern: str) -> re.Pattern[str]:
        if pattern not in self._compiled:
            used: list[str] = []

            def group(found: re.Match[str]) -> str:
                # A slot or a mark may occur more than once, but a group's name may not.
                name = found[1] or found[2]
                used.append(name)
                unique = name + "_" * (used.count(name) - 1)
                return f"(?P<{unique}>{self._slots[name]})" if found[1] else f"(?P<{unique}>"

            slots = "|".join(self._slots)
            expanded = re.sub(rf"({slots})|\(<(\w+)>", group, pattern.replace("UNIT", "\0"))
            self._compiled[pattern] = re.compile(expanded.replace("\0", self._unit))
        return self._compiled[pattern]
