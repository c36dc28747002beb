"""From a formula's text to its tree, by precedence climbing.

The precedence is a spreadsheet's: a sign binds first, so -2^2 is 4, and powers go from left to right, so 2^3^2 is 64.
"""

from collections.abc import Sequence
from decimal import Decimal
from difflib import get_close_matches

from elbowroom.formats.formulas.allowance import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH
from elbowroom.formats.formulas.functions import FUNCTIONS, check_arguments
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.formulas.tokens import Token, TokenKind, Unreadable, tokens_of
from elbowroom.formats.formulas.tree import (
    AGENT,
    JOB,
    PERIOD,
    PLACEHOLDERS,
    SIDES,
    Call,
    Chain,
    Constant,
    Formula,
    Negation,
    Node,
    Reference,
    formula_error,
)
from elbowroom.formats.sheets import tidy
from elbowroom.model.decimals import PLAIN_NUMBER
from elbowroom.model.errors import quoted

_PRECEDENCE = {
    **dict.fromkeys(["=", "<>", "<", "<=", ">", ">="], 1),
    "&": 2,
    **dict.fromkeys("+-", 3),
    **dict.fromkeys("*/", 4),
    "^": 5,
}
_LARGEST_EXPONENT = 40
_TOO_DEEP = f"this is nested past the limit of {MAX_FORMULA_DEPTH} levels."


def parse(text: str, place: str) -> Formula:
    """`place` is where it stands in the recipe, for messages."""
    try:
        return Formula(place, text, tree_of(text))
    except Unreadable as fault:
        position = None if len(text) > MAX_FORMULA_LENGTH else fault.position
        raise formula_error(place, text, fault.reason, position) from None


def tree_of(text: str, sides: Sequence[str] = (JOB, AGENT)) -> Node:
    """Raises `Unreadable`, whose advice names these sides."""
    if len(text) > MAX_FORMULA_LENGTH:
        reason = f"its {len(text):,} characters are past the limit of {MAX_FORMULA_LENGTH:,} for a formula."
        raise Unreadable(reason, MAX_FORMULA_LENGTH)
    return _Parser(text, sides).formula()


class _Parser:
    def __init__(self, text: str, sides: Sequence[str]) -> None:
        self._sides = sides
        self._tokens = tokens_of(text)
        self._next = next(self._tokens)
        self._nesting = 0

    def formula(self) -> Node:
        self._skip("=")  # As it is typed into a spreadsheet
        root = self._expression()
        if self._next.kind != TokenKind.END:
            raise self._unexpected("an operator, such as + or =,")
        return root

    def _expression(self, above: int = 0) -> Node:
        """As far as its operators bind more tightly than `above`."""
        self._nesting += 1
        if self._nesting > MAX_FORMULA_DEPTH:
            raise Unreadable(_TOO_DEEP, self._next.position)
        node = self._signed()
        while (precedence := self._precedence()) > above:
            operands = [node]
            operators = []
            while self._precedence() == precedence:
                operators.append(self._take().text)
                operands.append(self._expression(precedence))
            node = Chain(node.position, tuple(operands), tuple(operators))
        if node.depth > MAX_FORMULA_DEPTH:
            raise Unreadable(_TOO_DEEP, node.position)
        self._nesting -= 1
        return node

    def _signed(self) -> Node:
        position = self._next.position
        signs = []
        while self._is_at("-") or self._is_at("+"):
            signs.append(self._take().text)
        node = self._operand()
        minuses = signs.count("-")
        if minuses == 0:
            return node
        negated = Negation(position, node)
        # Two still turn TRUE into 1.
        return negated if minuses % 2 else Negation(position, negated)

    def _operand(self) -> Node:
        token = self._next
        if token.kind == TokenKind.CONSTANT:
            return Constant(token.position, self._take().text)
        if token.kind == TokenKind.NUMBER:
            return _number(self._take())
        if token.kind == TokenKind.WORD:
            return self._after_word(self._take())
        if token.kind in (TokenKind.HEADING, TokenKind.QUOTED_HEADING):
            raise Unreadable(f"say whose column this is, as in {self._as_a_column('Hours')}.", token.position)
        if not self._skip("("):
            raise self._unexpected("a number, a text, a column or a function")
        inner = self._expression()
        if not self._skip(")"):
            raise self._unexpected(f"the ) for the ( at character {token.position + 1:,}")
        return inner

    def _after_word(self, word: Token) -> Node:
        if self._next.kind in (TokenKind.HEADING, TokenKind.QUOTED_HEADING):
            return _reference(word, self._take())
        name = word.text.upper()
        if name in ("TRUE", "FALSE"):
            if self._skip("(") and not self._skip(")"):
                raise self._unexpected("a )")
            return Constant(word.position, name)
        if not self._skip("("):
            ways = (
                f"Write text in double quotes, a column as {self._as_a_column(word.text)}, and a function with ( and )."
            )
            raise Unreadable(f"{quoted(word.text)} is not known. {ways}", word.position)
        if name not in FUNCTIONS:
            raise Unreadable(f"{quoted(word.text)} is not a function.{_function_hint(name)}", word.position)
        call = Call(word.position, name, self._arguments(name))
        check_arguments(call)
        return call

    def _as_a_column(self, heading: str) -> str:
        return " or ".join(f"{side}[{heading[:60]}]" for side in self._sides)

    def _arguments(self, function: str) -> tuple[Node, ...]:
        if self._skip(")"):
            return ()
        arguments = [self._expression()]
        while self._skip(","):
            arguments.append(self._expression())
        if not self._skip(")"):
            raise self._unexpected(f"a comma, or the ) that ends {function},")
        return tuple(arguments)

    def _precedence(self) -> int:
        return _PRECEDENCE.get(self._next.text, 0) if self._next.kind == TokenKind.SIGN else 0

    def _is_at(self, sign: str) -> bool:
        return self._next.kind == TokenKind.SIGN and self._next.text == sign

    def _skip(self, sign: str) -> bool:
        is_there = self._is_at(sign)
        if is_there:
            self._take()
        return is_there

    def _take(self) -> Token:
        token = self._next
        self._next = next(self._tokens, token)
        return token

    def _unexpected(self, wanted: str) -> Unreadable:
        token = self._next
        if token.kind == TokenKind.END:
            return Unreadable(f"the formula ends where {wanted} should follow.", token.position)
        return Unreadable(f"{quoted(token.text)} stands where {wanted} should.", token.position)


def _function_hint(name: str) -> str:
    """One that is merely the nearest would mislead, as ROUND does for COUNT."""
    alike = get_close_matches(name[:60], FUNCTIONS, cutoff=0.7) or [each for each in FUNCTIONS if name in each]
    return nearest_hint(name, alike) or f" There are {', '.join(sorted(FUNCTIONS))}."


def _number(token: Token) -> Constant:
    if not PLAIN_NUMBER.fullmatch(token.text) or abs(Decimal(token.text).adjusted()) > _LARGEST_EXPONENT:
        raise Unreadable(f"the number {quoted(token.text)} has too many digits.", token.position)
    return Constant(token.position, format(Decimal(token.text), "f"))


def _reference(word: Token, brackets: Token) -> Reference:
    side = word.text.lower()
    if side not in SIDES:
        hint = nearest_hint(side, SIDES)
        reason = f"a column belongs to job or agent, not to {quoted(word.text)}.{hint} LOOKUP reads other tables."
        raise Unreadable(reason, word.position)
    heading = tidy(brackets.text)
    if not heading:
        raise Unreadable("a heading is missing between [ and ].", brackets.position)
    may_be_a_placeholder = brackets.kind == TokenKind.HEADING and heading.startswith("#")
    if may_be_a_placeholder and heading[1:].lower() in PLACEHOLDERS:
        return Reference(word.position, side, heading.lower(), placeholder=heading[1:].lower())
    if brackets.kind == TokenKind.HEADING and f"#{PERIOD}" in heading.split():  # As in agent[Leave #period]
        return Reference(word.position, side, heading, placeholder=PERIOD)
    return Reference(word.position, side, heading)
