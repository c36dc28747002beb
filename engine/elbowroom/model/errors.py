"""The one error that bad input raises."""

from collections.abc import Sequence

from elbowroom.model.direction import isolated

_MAX_LISTED = 12


class InputError(ValueError):
    """A file, setting or query is refused. The message names the cause and the place, and is fit to show."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems: Sequence[str] = problems

    def __str__(self) -> str:
        lines = list(self.problems[:_MAX_LISTED])
        hidden = len(self.problems) - len(lines)
        if hidden:
            lines.append(f"And {hidden:,} more.")
        return "\n".join(lines)


def quoted(text: object, longest: int = 60) -> str:
    """A user's text for a message: in quotes, on one line, and short."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[: longest + 1])
    if len(shown) > longest:
        shown = f"{shown[:longest]}…"
    return f'"{isolated(shown)}"'
