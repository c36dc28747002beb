"""What the finders make of a question: a row of words, where a name, an amount or a time counts as one."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

# These are categories of the grammar.
JOB = "JOB"
AGENT = "AGENT"
LIMIT = "LIMIT"
RULE = "RULE"
PERIOD = "PERIOD"
AMOUNT = "NUMBER"
PERCENT = "PERCENT"
ENTRY = "ENTRY"  # A recipe's limit or rule
HEADING = "HEADING"  # A column that is spoken of, and picks nothing
THINGS = (JOB, AGENT, LIMIT, RULE, AMOUNT, PERCENT, PERIOD, ENTRY)

# What one of the problem's own nouns stands for.
SIZE_UNIT = "size unit"
VALUE_UNIT = "value unit"
MEASURE = "measure"
JOBS = "jobs"
AGENTS = "agents"


@dataclass(frozen=True)
class Piece:
    tag: str
    numbers: tuple[int, ...] = ()  # Of jobs, agents, periods, a limit, a rule, an entry or a measure, from 1
    amount: Decimal = Decimal(0)
    sign: int = 0  # Where an amount was typed with one
    is_guessed: bool = False  # No reading that uses it is sure.
    is_picked: bool = False  # Its numbers are those that have a column's value.
    remark: str = ""  # Tells the user why it is guessed


class Found(NamedTuple):
    length: int  # In tokens
    choices: list[Piece]  # One piece, or several that the same words could be


@dataclass(frozen=True)
class Word:
    form: str  # As the lexicon spells it. It is empty for a name, an amount or a time.
    start: int  # In the typed text
    stop: int
    choices: list[Piece] = field(default_factory=list)
    is_corrected: bool = False  # Its form is that of a known word, for which it may be a slip.
    is_unknown: bool = False
