"""Recognition's questions and doubts as sentences with gaps, whose answers become upload options."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from elbowroom.formats.notation import is_unlimited
from elbowroom.formats.options import AgentAmounts, named_entries, parse_roles, roles_text
from elbowroom.formats.recognition.leftovers import is_spare_amount
from elbowroom.formats.recognition.lines import along
from elbowroom.formats.report import ImportQuestion, Topic
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.attempts import Attempt
from elbowroom.formats.setup.gaps import choices_of
from elbowroom.formats.setup.sentences import Answers, Choice, GapKind, Name, Sentence, Step
from elbowroom.formats.sheets import match_key, range_key
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import some_of

_MOST_TOTALS_OFFERED = 12
_TOPICS = {
    **dict.fromkeys(("rows", "sheet", "decimal", "encoding", "roles", "needs"), Topic.JOBS),
    **dict.fromkeys(("capacity", "minimum", "capacity_sheet", "size_sheet", "size_factor"), Topic.AGENTS),
    **dict.fromkeys(("worth", "sense", "per_unit", "forbidden", "choice_costs", "last_resort"), Topic.GOAL),
}
_LABELS = {
    "rows": "What is to be placed",
    "sheet": "The sheet to read",
    "size_sheet": "The sheet with the sizes",
    "decimal": "The decimal mark",
    "encoding": "The encoding",
    "size_factor": "The factor for sizes",
    "per_unit": "What a value is for",
    "forbidden": "What rules a pair out",
    "capacity": "The capacities",
}


def topic_of(question: ImportQuestion) -> Topic:
    return question.topic or _TOPICS.get(question.option, Topic.RULES)


@dataclass
class Asked:
    """A question or a doubt, as it was when it first came up."""

    name: str
    topic: Topic
    option: str
    sentences: list[Sentence] = field(default_factory=list)
    addition: str = ""  # To its option. While it is not answered, this is the likeliest answer.
    is_answered: bool = False

    def add_to(self, options: dict[str, str]) -> None:
        earlier = options.get(self.option, "")
        if self.option in ("roles", "worth"):
            options[self.option] = ",".join(filter(None, [earlier, self.addition]))
        elif self.option == "capacity":
            given = AgentAmounts.parse(earlier)
            added = AgentAmounts.parse(self.addition)
            options[self.option] = _joined(added.usual or given.usual, given.named | added.named)
        else:
            options[self.option] = self.addition
        if not options[self.option]:
            del options[self.option]


def ask(question: ImportQuestion, attempt: Attempt, options: Mapping[str, str], answers: Answers) -> Asked:
    """`options` are those under which it came up. A doubt starts with the answer that keeps the reading."""
    is_a_doubt = question not in attempt.questions
    step = Step(topic_of(question), "", answers, {})
    asked = Asked(f"ask.{question.option}", step.topic, question.option, step.sentences)
    sentence = step.sentence(question.text if is_a_doubt else _words_of(question, attempt))
    label = _LABELS.get(question.option, question.text)
    if question.choices:
        choices = [Choice(_added(value, question, options), text) for value, text in question.choices.items()]
        if question.option == "roles":
            asked.name += "." + choices[0].value.partition("=")[0]
        if question.option == "rows" and (of_a_grid := _sides_of_the_grid(choices, attempt)):
            choices = of_a_grid
            sentence.parts[0] = "What is to be placed?"
            sentence.remark = question.text if is_a_doubt else ""
        is_a_guessed_size = question.option == "roles" and choices[0].value.endswith(f"={Role.SIZE}")
        default = choices[0].value if is_a_doubt and not is_a_guessed_size else None
        chosen = sentence.choose(asked.name, label, choices, default)
        asked.addition = chosen or choices[0].value
    elif question.option == "worth" and question.entries:
        asked.name += f".{question.key}"
        asked.addition = _worth(step, question)
    elif question.option == "capacity" and question.suggestion[:1].isdigit():
        asked.name += ".rest" if options.get("capacity") else ""
        asked.addition = _capacities(step, question, asked.name)
    else:
        usual = question.suggestion if is_a_doubt or question.option == "size_factor" else ""
        typed = sentence.write(asked.name, label, usual, placeholder=question.suggestion, is_required=True)
        asked.addition = typed or question.suggestion
    gaps = list(step.gaps())
    asked.is_answered = any(gap.name in answers for gap in gaps) and not any(gap.is_open for gap in gaps)
    return asked


def ask_about_totals(attempt: Attempt, answers: Answers) -> Asked:
    """A column of the jobs' numbers that recognition left out can be a measure, and so a goal."""
    step = Step(Topic.GOAL, "", answers, {})
    uses = choices_of({"": "is left out", "total": "is a total that each plan shows"})
    roles = []
    tables = attempt.recognised.mapping.tables if attempt.recognised else []
    for part in islice(filter(is_spare_amount, along(tables, Role.JOB, Role.IGNORE)), _MOST_TOTALS_OFFERED):
        key = range_key(part.table.sheet, part.column)
        sentence = step.sentence(Name(part.heading or key))
        sentence.remark = "A total can be a goal below, if plans can differ in it."
        if sentence.choose(f"total.{part.heading or key}", f"What {part.heading or key} is for", uses, ""):
            roles.append(f"{key}={Role.MEASURE}")
    return Asked("total", step.topic, "roles", step.sentences, addition=",".join(roles))


def _words_of(question: ImportQuestion, attempt: Attempt) -> str:
    """A question stays in sight once it is answered, so it must not say that something is missing."""
    if question.option == "worth" and question.entries:
        return "The cells hold words. Give each a number, or type “none” where it rules the pair out."
    tables = attempt.recognised.mapping.tables if attempt.recognised else []
    has_some = any(line.role == Role.CAPACITY for table in tables for line in (*table.rows, *table.columns))
    if question.option == "capacity" and not has_some and "capacity" not in attempt.report.applied:
        return "How much can each of them take?"
    return question.text


def _sides_of_the_grid(choices: list[Choice], attempt: Attempt) -> list[Choice]:
    """The same choices in the grid's own names, since people sound like agents even where they are placed."""
    table = attempt.recognised.mapping.tables[0] if attempt.recognised else None
    if table is None or not table.is_grid or {each.value for each in choices} != {Kind.JOBS, Kind.AGENTS}:
        return []
    if table.sheet.is_turned:
        table = table.turned()
    rows, columns = (
        some_of([line.name for line in lines if line.role in (Role.JOB, Role.AGENT)], 2)
        for lines in (table.rows, table.columns)
    )
    texts: dict[str, str] = {Kind.JOBS: f"the rows: {rows}", Kind.AGENTS: f"the columns: {columns}"}
    return [Choice(each.value, texts[each.value]) for each in choices]


def _added(value: str, question: ImportQuestion, options: Mapping[str, str]) -> str:
    """A choice of roles repeats those that were given, which would undo the answers to other questions."""
    if question.option != "roles":
        return value
    given = roles_text(parse_roles(options.get("roles", "")))
    return value.removeprefix(f"{given},") if given else value


def _worth(step: Step, question: ImportQuestion) -> str:
    worth = named_entries(question.suggestion)
    guesses = Counter(question.entries.values())
    for word, guess in question.entries.items():
        # One figure for several words says that their order is not known.
        usual = guess if guess == "none" or guesses[guess] == 1 else ""
        sentence = step.sentence(Name(word), "counts as", depth=1)
        gap = f"ask.worth.{match_key(word)}"
        typed = sentence.typed(gap, usual)
        figure = "none" if typed.casefold() == "none" else spelling.number(typed)
        fault = f"{quoted(typed)} is neither a number nor none." if typed and figure is None else ""
        sentence.write(gap, f"What {word} counts as", usual, is_required=True, fault=fault)
        worth[word] = figure or guess
    return _joined("", worth)


def _capacities(step: Step, question: ImportQuestion, gap: str) -> str:
    for_all = step.sentence("Each has room for", depth=1)
    named = {}
    for name in question.entries:
        sentence = step.sentence(Name(name), fold="Some have more room, or less")
        if amount := _write_amount(sentence, f"{gap}.of.{name}", f"The room that {name} has", is_required=False):
            named[name] = amount
    has_all = bool(named) and len(named) == len(question.entries)
    usual = _write_amount(for_all, gap, "The room that each has", is_required=not has_all)
    if not usual and not has_all:
        usual = question.suggestion.partition(",")[0]
    return _joined(usual, named)


def _write_amount(sentence: Sentence, gap: str, label: str, is_required: bool) -> str:
    typed = sentence.typed(gap)
    amount = typed if is_unlimited(typed) else spelling.number(typed)
    fault = f"{quoted(typed)} is not a number." if typed and amount is None else ""
    placeholder = "" if is_required else "the same"
    sentence.write(gap, label, "", GapKind.NUMBER, placeholder, is_required, fault)
    return amount or ""


def _joined(usual: str, named: Mapping[str, str]) -> str:
    return ",".join(filter(None, [usual, *(f"{name}={amount}" for name, amount in named.items())]))
