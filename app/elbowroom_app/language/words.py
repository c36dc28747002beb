"""Figures and phrases in the reader's words, with the instance's own names and units."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from elbowroom.analysis.results import PartName
from elbowroom.model.decimals import Number, plain
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, IOI_OBJECTIVE, IOI_VIOLATION
from elbowroom.query.language import NO_AGENT, WHAT_IFS, Query, Term

HEAP_TITLES = {
    FOI_OBJECTIVE: "Best plans",
    FOI_SLACK: "Most spare capacity",
    IOI_VIOLATION: "Just out of reach",
    IOI_OBJECTIVE: "Worth stretching for",
}
METHOD_TITLES = {
    "bound": "Exact search",
    "beam": "Beam",
    "neighbourhood": "Neighbourhoods",
    "highs": "HiGHS",
    "fi2pop": "FI2Pop",
    "seeded-fi2pop": "FI2Pop, seeded",
    "earlier-run": "An earlier run",
    "given": "By hand",
}
# The plans that an answer finds beside those that were asked for.
PART_TITLES: dict[PartName, str] = {
    "old": "The earlier plan, unchanged",
    "repair": "The smallest repair{found}",
    "free": "With the capacity that makes it free",
    "most": "The most room{found}",
    "extra": "With the least extra capacity{found}",
    "elsewhere": "With extra capacity elsewhere",
}
PAPERS_NAMES = {
    FOI_OBJECTIVE: "FoI(Obj)",
    FOI_SLACK: "FoI(Slacks|MinObj)",
    IOI_VIOLATION: "IoI(SumV)",
    IOI_OBJECTIVE: "IoI(Obj|MaxDist)",
}


def figure(number: Number | Decimal | str) -> str:
    return format(Decimal(plain(Decimal(str(number)))), ",f").replace("-", "−")


def signed(number: Number | Decimal) -> str:
    return f"+{figure(number)}" if number > 0 else figure(number)


def minus(one: Number | Decimal | str, other: Number | Decimal | str) -> Decimal:
    """A difference without a float's noise."""
    return Decimal(str(one)) - Decimal(str(other))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """Never rounds to 0% or 100% what is not."""
    if 0 < share < 0.01:
        return "under 1%" if share < 0.0001 else f"{share:.2%}"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def listed(items: Iterable[str], most: int = 6, joiner: str = "and") -> str:
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f"{', '.join(names[:-1])} {joiner} {names[-1]}" if len(names) > 1 else "".join(names)


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


class Words:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        maximising = instance.sense == "max"
        self.beyond, self.short = ("above", "below") if maximising else ("below", "above")
        self.worth = "is worth" if maximising else "costs"
        self.noun = "Value" if maximising else "Cost"

    @property
    def shape(self) -> str:
        goal = "maximise" if self.instance.sense == "max" else "minimise"
        return f"{count(len(self.instance.agents), 'agent')}, {count(len(self.instance.jobs), 'job')}, {goal}"

    def value(self, number: Number | Decimal | str) -> str:
        return f"{figure(number)} {self.instance.value_unit}".strip()

    def amount(self, number: Number | Decimal | str, adjective: str = "") -> str:
        """ "3 units", "1 more hour"."""
        unit = self.instance.size_unit or "units"
        if figure(number) == "1" and unit.endswith("s") and len(unit) > 3 and unit.islower():
            unit = unit[:-1]
        return " ".join(filter(None, [figure(number), adjective, unit]))

    def agent(self, number: int | str | None) -> str:
        return "no one" if number is None or number == NO_AGENT else self.instance.agents[int(number) - 1]

    def job(self, number: int) -> str:
        return self.instance.jobs[number - 1]

    def resource(self, number: int) -> str:
        return self.instance.resources[number - 1]

    def improvement(self, objective: Number | Decimal | str, baseline: Number | Decimal | str) -> Decimal:
        """Positive when the objective is better than the baseline."""
        return minus(objective, baseline) * self.instance.sign

    def against(self, objective: Number, baseline: Number, name: str) -> str:
        difference = minus(objective, baseline)
        if not difference:
            return f"the same as {name}"
        return f"{self.value(abs(difference))} {'more' if difference > 0 else 'less'} than {name}"

    def where(self, amounts: Sequence[Number | Decimal]) -> str:
        """ "2 on R1 and 1 on R4", from an amount for each resource."""
        named = zip(amounts, self.instance.resources, strict=True)
        return listed(f"{figure(amount)} on {resource}" for amount, resource in named if amount > 0)

    def overloads(self, plan: Plan) -> str:
        return self.where([-slack for slack in plan.slack])

    def extra(self, plan: Plan) -> str:
        """ "1 more unit on R3", "3 more units (2 on R1 and 1 on R4)"."""
        overloaded = [number for number, slack in enumerate(plan.slack, 1) if slack < 0]
        where = f"on {self.resource(overloaded[0])}" if len(overloaded) == 1 else f"({self.overloads(plan)})"
        return f"{self.amount(plan.violation, 'more')} {where}"

    def spare(self, plan: Plan) -> str:
        spare = self.usable_spare(plan)
        where = "on the others" if self.closed(plan) else "in all"
        return f"{self.amount(spare)} spare {where}" if spare else "no capacity spare"

    def usable_spare(self, plan: Plan) -> Decimal:
        """A closed agent's capacity is idle, not spare."""
        return minus(plan.total_slack, sum(Decimal(str(plan.slack[agent - 1])) for agent in self.closed(plan)))

    def closed(self, plan: Plan) -> list[int]:
        return Query.parse(plan.what_if, self.instance).closed if "close=" in plan.what_if else []

    def changes(self, plan: Plan) -> str:
        """The assumptions that a plan carries."""
        query = Query.parse(plan.what_if, self.instance)
        phrases = [self.condition(term) for term in query.terms]
        if query.named("price") and not query.get("price") and len(query.named("price")) < len(plan.slack):
            phrases.append("other extra capacity is free")
        return listed(phrases)

    def payment(self, plan: Plan) -> str:
        """How a priced plan's net figure comes about. Empty where nothing is paid."""
        if plan.bottom_line == plan.objective:
            return ""
        paid = self.value(abs(minus(plan.objective, plan.bottom_line)))
        return f"{self.value(plan.objective)} before paying {paid} for extra capacity"

    def against_best(self, plan: Plan, best: Plan, name: str) -> str:
        if Query.parse(plan.what_if, self.instance).named(*WHAT_IFS):
            name += " on the original data"
        return self.against(plan.bottom_line, best.objective, name)

    def heap_purpose(self, name: str, floor: Number | None, reach: Number) -> str:
        level = "close to the best" if floor is None else f"no worse than {self.value(round(floor, 6))}"
        return {
            FOI_OBJECTIVE: "Plans that fit, best first.",
            FOI_SLACK: f"Plans that fit and are {level}, with the most spare capacity first.",
            IOI_VIOLATION: "Plans that do not fit, with the least over capacity first.",
            IOI_OBJECTIVE: f"Plans within {self.amount(reach)} of fitting, best first.",
        }[name]

    def condition(self, term: Term) -> str:
        """One term of a query, as a phrase."""
        text, numbers = term.text, term.numbers
        match term.name:
            case "better_than":
                return f"{self.noun.lower()} {self.beyond} {self.value(text)}"
            case "no_worse_than":
                return f"{self.noun.lower()} no worse than {self.value(text)}"
            case "slack":
                return f"at least {self.amount(text)} spare on {self._resources(numbers, 'every resource')}"
            case "budget" if text == "0":
                return f"{self.resource(numbers[0])} within capacity" if numbers else "within capacity"
            case "budget":
                return (
                    f"at most {self.amount(text, 'extra')} {'on ' * len(numbers)}{self._resources(numbers, 'in all')}"
                )
            case "force":
                return f"{self.job(numbers[0])} {'left out' if text == NO_AGENT else f'on {self.agent(text)}'}"
            case "forbid":
                return f"{self.job(numbers[0])} not {'left out' if text == NO_AGENT else f'on {self.agent(text)}'}"
            case "close":
                return f"{self.agent(text)} is closed"
            case "near":
                return f"changes counted from plan {text[:6]}"
            case "max_changes":
                return f"at most {count(int(text), 'job')} moved"
            case "capacity":
                return f"{self.resource(numbers[0])} has {self.amount(text)}"
            case "value":
                return f"{self.job(numbers[0])} {self.worth} {self.value(text)} on {self.agent(numbers[1])}"
            case "size":
                return f"{self.job(numbers[0])} takes {self.amount(text)} on {self.agent(numbers[1])}"
            case "price":
                where = f" on {self.resource(numbers[0])}" if numbers else ""
                return f"{self.amount(1, 'extra')}{where} costs {self.value(text)}"
        return f"{term.key}={text}"

    def order(self, order: str) -> str:
        if order.startswith("slack."):
            return f"most spare on {self.resource(int(order.removeprefix('slack.')))}"
        return {
            "objective": f"{'highest' if self.instance.sense == 'max' else 'lowest'} {self.noun.lower()}",
            "violation": "least extra capacity",
            "slack": "most spare capacity",
            "changes": "fewest jobs moved",
            "net": "best after paying for capacity",
        }[order]

    def _resources(self, numbers: tuple[int, ...], otherwise: str) -> str:
        return self.resource(numbers[0]) if numbers else otherwise
