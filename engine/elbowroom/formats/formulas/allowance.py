"""How much a recipe's formulas may ask for. Each limit is checked before the time or the memory is spent."""

from dataclasses import dataclass

from elbowroom.model.errors import InputError

MAX_FORMULA_LENGTH = 10_000
MAX_FORMULA_DEPTH = 100
MAX_JOINED_LENGTH = 10_000  # Of one text that & makes

# Of all formulas together. A step is one operation on one pair, in one period.
MAX_STEPS = 1_000_000_000
MAX_TEXTS = 1_200_000  # Different ones, made or split off
MAX_CHARACTERS = 60_000_000  # In those

LEAST_STEPS = 5_000  # An operation on a single cell takes as long as one on so many.
STEPS_OF_SORTING = 10  # For each item
STEPS_OF_AN_OBJECT = 200  # For what Python has to handle one by one


@dataclass
class WorkAllowance:
    """What is left of the limits, which all formulas of a recipe share."""

    steps: int = MAX_STEPS
    texts: int = MAX_TEXTS
    characters: int = MAX_CHARACTERS

    def spend_steps(self, steps: int, place: str) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise InputError(
                f"The recipe's {place} takes the work past the limit of {MAX_STEPS:,} steps. "
                "A step is one operation on one pair in one period. Work some of it out in the table instead."
            )

    def spend_text(self, place: str, texts: int = 0, characters: int = 0) -> None:
        self.texts -= texts
        self.characters -= characters
        if self.texts < 0 or self.characters < 0:
            raise InputError(
                f"The recipe's {place} takes the formulas past the limit of {MAX_TEXTS:,} different texts, with "
                f"{MAX_CHARACTERS:,} characters in all. Compare columns one by one instead of joining them."
            )
