"""The check on the length of text that guests may store."""

from elbowroom.model.errors import InputError
from elbowroom_app.errors import TooMany

MAX_QUERY_LENGTH = 4000


def check_length(subject: str, text: str, longest: int, by_guest: bool) -> None:
    """`subject` begins the message, as in "A note". For a guest, the length is a quota like the others."""
    if len(text) <= longest:
        return
    message = f"{subject} may have {longest:,} characters, and this one has {len(text):,}."
    if by_guest:
        raise TooMany(message)
    raise InputError(message)
