"""The draw in plain words, and the command with which anyone can check a ticket."""

import shlex

from elbowroom.model.direction import isolated
from elbowroom_app.language.figures import count
from elbowroom_app.language.words import Words


def how_it_works(words: Words) -> list[str]:
    job = words.job_noun
    return [
        f"Each {job} gets a ticket, worked out from the seed and the {job}’s name alone.",
        "They take turns, the lowest ticket first. With a priority, higher numbers go first and blanks last, "
        "and tickets settle equals.",
        f"In turn, each {job} keeps only those of the equally good plans that are best for that {job}. "
        f"Further tickets settle which {words.agent_noun} it is, where that is still open.",
        "One plan remains. It meets the goals as well as any, and the order of the rows plays no part.",
    ]


def priority_in_words(heading: str | None, has_priority: bool) -> str:
    if heading is not None:
        return f"{isolated(heading)}, highest first"
    return "A column that is not shared" if has_priority else "None"


def draws_in_words(made: int, trials: int) -> str:
    """`made` by the owner, and `trials` by guests."""
    counted = {0: "No draw has", 1: "1 draw has"}.get(made, f"{made:,} draws have")
    text = f"{counted} been made on this problem, counting all its runs and versions."
    if trials:
        text += f" Apart from that, guests have tried {count(trials, 'draw')} of their own."
    return text


def ticket_command(seed: str, name: str) -> str:
    """For any POSIX shell. It is one line, and has no character that a page or a printer would lose."""
    if seed.isprintable() and name.isprintable():
        return f"printf '%s\\n%s' {shlex.quote(seed)} {shlex.quote(name)} | sha256sum"
    return f"printf '{_escaped(seed)}\\n{_escaped(name)}' | sha256sum"


def _escaped(text: str) -> str:
    """As printf's format takes it: letters and digits as they are, and any other byte in octal."""
    pieces = []
    for byte in text.encode(errors="surrogatepass"):
        is_plain = bytes([byte]).isalnum()
        pieces.append(chr(byte) if is_plain else f"\\{byte:03o}")
    return "".join(pieces)
