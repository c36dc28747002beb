"""A clause as a meaning sees it. It notes which of its features were heeded, so that none is passed over unnoticed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from elbowroom.model.figure_change import Change
from elbowroom.model.plan import teams_of
from elbowroom_app.language.typed.grammar.combining import excepted, narrowed
from elbowroom_app.language.typed.grammar.phrase import FLIPS, GUESS, NOTS, Features, Group, Phrase
from elbowroom_app.language.typed.pieces import AGENT, JOB
from elbowroom_app.language.typed.sentence import Sentence
from elbowroom_app.language.typed.statements.statement import Setting, Statement

# How much a meaning guesses. They rank readings, and any of them makes one unsure.
LIKELY = 0.15
POSSIBLE = 0.6
FAINT = 1.5

MOST = "most"
LEAST = "least"

_ANYTHING = frozenset(["capacity", "size", "value", "jobs", "agents", "measure"])
# What it costs a reading if its meaning never looked at this feature.
_UNHEEDED = {
    **dict.fromkeys(("jobs", "agents", "other_jobs", "other_agents", "amount", "entries", "rules", "limits"), 3.0),
    **dict.fromkeys(("except_jobs", "except_agents", "among_jobs", "or_amount", "or_periods", "up_to_amount"), 4.0),
    **dict.fromkeys(("periods", "every_period", "side", "direction", "percent", "rank"), 1.5),
    **dict.fromkeys(("other_amount", "only", "spread", "waived"), LIKELY),
}
_UNHEEDED_NEGATION = 2.5
_ALL = ("all", "both", "every", "everyone", "everybody", "everything")
_BEFORE_AN_IDIOM = ("at", "after", "in")  # "At all" speaks of no set.


@dataclass(frozen=True)
class Option:
    """One thing that a clause may mean."""

    statements: tuple[Statement, ...]
    guess: float = 0
    passed_over: frozenset[str] = frozenset()  # Features of the clause that it does not heed


Numbers = tuple[int, ...]  # Of jobs, agents or periods, from 1
Options = Iterator[Option]
Meaning = Callable[["Clause"], Options]


class Bound(NamedTuple):
    side: str
    is_strict: bool


@dataclass(frozen=True)
class Context:
    """What all the clauses of a question share."""

    sentence: Sentence
    setting: Setting

    @cached_property
    def teams(self) -> list[Numbers]:
        """Each job's agents in the plan that the page shows."""
        return [tuple(team) for team in teams_of(self.setting.approved or self.setting.best)]

    @cached_property
    def names(self) -> list[Phrase]:
        """The jobs and agents that it surely names."""
        named = [phrase for phrase in self.sentence.phrases if phrase.category in (JOB, AGENT)]
        return [phrase for phrase in named if GUESS not in phrase.features]


def _settled(features: Features) -> Features:
    """With what stood apart from its set applied to it. What cannot be applied stays, and is never heeded."""
    settled = dict(features)
    if "further" in settled:  # "Another 5 hours" are more, unless they are lost.
        settled.setdefault("direction", "up")
    for side in ("jobs", "agents"):
        for prefix, combine in (("among_", narrowed), ("except_", excepted)):
            group = settled.get(side, Group(is_inverted=True, is_each=True))
            if prefix + side in settled and (combined := combine(group, settled[prefix + side])):
                settled[side] = combined
                del settled[prefix + side]
    return settled


class Clause:
    def __init__(self, features: Features, classes: frozenset[str], mask: int, context: Context) -> None:
        self._features = _settled(features)
        self._classes = classes
        self._mask = mask
        self._context = context
        self._heeded: set[str] = set()
        self._guess = 0.0
        self.sentence = context.sentence
        self.setting = context.setting
        self.instance = context.setting.instance

    def but(self, **features: Any) -> "Clause":
        return Clause({**self._features, **features}, self._classes, self._mask, self._context)

    def option(self, *statements: Statement, guess: float = 0) -> Option:
        stated = [name for name in self._features if name in _UNHEEDED and self.says(name) is not None]
        passed_over = [name for name in stated if name not in self._heeded]
        unheeded = sum(_UNHEEDED[name] for name in passed_over)
        is_turned = self._turns % 2 or (self.says(NOTS) and not self.says("why"))
        if is_turned and NOTS not in self._heeded:
            unheeded += _UNHEEDED_NEGATION
            passed_over += [NOTS, FLIPS]
        if self.says("why"):
            statements = tuple(replace(statement, asks_why=True) for statement in statements)
        return Option(statements, guess + self._guess + unheeded, frozenset(passed_over))

    def doubt(self, guess: float) -> None:
        """Every later option is so much of a guess."""
        self._guess += guess

    def take(self, name: str, default: Any = None) -> Any:
        self._heeded.add(name)
        return self._features.get(name, default)

    def says(self, name: str) -> Any:
        """A look at a feature, which does not count as heeding it."""
        return self._features.get(name)

    def has(self, *categories: str) -> bool:
        return not self._classes.isdisjoint(categories)

    def could_have(self, *categories: str) -> bool:
        """Whether one of its words may well be of these categories, whichever the frame took it for."""
        phrases = [phrase for phrase in self.sentence.phrases if phrase.category in categories]
        return any(phrase.mask & self._mask and GUESS not in phrase.features for phrase in phrases)

    # Polarity

    @property
    def questions_a_must(self) -> bool:
        """ "Does it have to go there?" asks why it does."""
        return self.has("asks") and self.has("must")

    @property
    def wonders(self) -> bool:
        return bool(self.says("why")) or self.questions_a_must

    @property
    def _turns(self) -> int:
        return self._features.get(NOTS, 0) + self._features.get(FLIPS, 0) + self.questions_a_must

    def is_negative(self) -> bool:
        """Whether the opposite of its plain sense is wanted. Two negations may as well be one, or a slip."""
        if NOTS not in self._heeded:
            self._heeded.add(NOTS)
            nots = self._features.get(NOTS, 0)
            negates_a_ban = nots and self._turns > 1 and not self.says("why")
            if nots > 1 or negates_a_ban:
                self.doubt(LIKELY)
            if self.denies_all:
                self.doubt(LIKELY)
        return self._turns % 2 == 1

    @property
    def denies_all(self) -> bool:
        """ "Not all" and "not both" leave room for some."""
        if not self.says(NOTS) or self.says("why"):
            return False
        forms = [word.form for place, word in enumerate(self.sentence.words) if self._mask >> place & 1]
        denied = forms[forms.index("not") :] if "not" in forms else []
        return any(form in _ALL and before not in _BEFORE_AN_IDIOM for before, form in pairwise(denied))

    @property
    def opens_with_can(self) -> bool:
        """Then "can" asks whether it is possible, and gives no permission."""
        return self.sentence.words[0].form in ("can", "could")

    def bound(self) -> Bound | None:
        """ "Not above" is at most. Whether "better" is more depends on the problem."""
        side = self.take("side")
        if side is None:
            return None
        if side not in (MOST, LEAST):
            side = LEAST if (side == "better") == (self.instance.sense == "max") else MOST
        is_strict = bool(self.says("strict"))
        if not self.is_negative():
            return Bound(side, is_strict)
        if not is_strict:  # "Not at most 3" is seldom meant as it stands.
            self.doubt(FAINT)
        return Bound(MOST if side == LEAST else LEAST, not is_strict)

    # Jobs, agents and periods. As in a statement, none stands for all.

    def jobs(self, name: str = "jobs") -> tuple[int, ...]:
        group = self.take(name)
        return () if group is None or group.is_all else group.among(len(self.instance.jobs))

    def agents(self, name: str = "agents") -> tuple[int, ...]:
        group = self.take(name)
        if group and group.is_all and self.says("others"):
            group = replace(group, numbers=self.agents_elsewhere)
            if not group.numbers and not self.setting.assumed.closed:
                self.doubt(POSSIBLE)
        return () if group is None or group.is_all else group.among(len(self.instance.agents))

    def agents_but(self, agents: tuple[int, ...]) -> tuple[int, ...]:
        return Group(agents, is_inverted=True).among(len(self.instance.agents))

    def group(self, name: str) -> Group:
        return self._features.get(name) or Group()

    def periods(self) -> tuple[int, ...]:
        self.take("every_period")
        periods = self.take("periods", ())
        return () if len(periods) == len(self.instance.period_names) else periods

    @property
    def agents_elsewhere(self) -> Numbers:
        """Those that the question names outside this clause."""
        outside = [phrase for phrase in self._context.names if not phrase.mask & self._mask]
        groups = [phrase.features["agents"] for phrase in outside if phrase.category == AGENT]
        return tuple(dict.fromkeys(number for group in groups for number in group.numbers))

    @property
    def has_names_elsewhere(self) -> bool:
        return any(not phrase.mask & self._mask for phrase in self._context.names)

    @property
    def teams(self) -> list[Numbers]:
        return self._context.teams

    def team_of(self, job: int) -> Numbers:
        return self.teams[job - 1]

    # Amounts

    @property
    def of(self) -> frozenset[str]:
        """What its amount can be."""
        return self._features.get("of", _ANYTHING)

    @property
    def has_a_unit(self) -> bool:
        return self.of != _ANYTHING

    @property
    def is_a_step(self) -> bool:
        """Its amount is added or taken away, as in "by 5" and "5 more", and unlike in "up to 5"."""
        way = self.says("way")
        return way == "by" or (way is None and self.says("direction") is not None)

    @property
    def is_a_plain_amount(self) -> bool:
        """It is neither a step nor a percentage."""
        return not (self.says("direction") or self.says("percent") or self.says("way") == "by")

    @property
    def is_about_pace(self) -> bool:
        """ "Harbour takes longer" and "Harbour takes less time" are about its jobs, and not about its capacity."""
        takes_time = self.has("'take'") and self.has("'time'") and self.has("more", "less")
        return bool(self.says("pace") or takes_time) and not self.has("works")

    def measure(self) -> str | None:
        """The further measure that it is about, if it can be nothing else."""
        names = sorted(self._features.get("measures", ()))
        if self.of != {"measure"} or not names:
            return None
        return names[0]

    def amount(self) -> Decimal:
        return self.take("amount")

    def changes(self) -> list[tuple[Change, float]]:
        """What its amount may do to a figure, each with its guess."""
        amount = self.amount()
        is_percent = self.take("percent")
        direction = self.take("direction")
        way = self.says("way")
        self.take("only")
        to = Change("percent", amount - 100) if is_percent else Change("to", amount)
        up = Change("percent" if is_percent else "by", amount)
        down = up._replace(amount=-amount)
        is_set = way == "to" or self.says("only")
        is_surely_a_step = self.has("more", "less") or self.says("signed") or way == "by"  # "Only 5 more"
        if direction and (is_surely_a_step or not is_set):
            is_terse = self.has("'up'", "'down'") and not (self.has_a_unit or is_percent or way)  # "Harbour up 10"
            return [(up if direction == "up" else down, LIKELY if is_terse else 0)]
        if direction and way != "to":  # "It loses only 5" is a step, but "it is down, only 60" is not.
            step = up if direction == "up" else down
            is_likelier_a_step = is_percent or self.has("'lose'", "'gain'", "'add'")
            return [(step, LIKELY), (to, POSSIBLE)] if is_likelier_a_step else [(to, LIKELY), (step, POSSIBLE)]
        if is_set or self.says("other_amount") is not None:
            return [(to, 0)]
        if way == "by" or (is_percent and amount < 50):
            return [(down, POSSIBLE), (up, POSSIBLE)]
        if self.says("gives"):
            return [(to, LIKELY), (up, LIKELY)]
        if self.has("holds", "works", "needs", "earns", "about", "extent", "'take'"):
            return [(to, 0), (up, FAINT), (down, FAINT)]
        guess = POSSIBLE if self.has_a_unit or is_percent else 2 * POSSIBLE
        return [(to, guess), (down, guess), (up, guess)]

    @property
    def least_room(self) -> Decimal:
        return min(Decimal(1), self.instance.exact_amount(self.instance.size_step))

    @property
    def some_extra(self) -> Decimal:
        return self.instance.exact_amount(5 * self.instance.size_step)
