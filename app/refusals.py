"""Errors of the service whose message is fit to show. Bad input raises the engine's `InputError`."""


class Refusal(Exception):
    status = 400

    def __init__(self, message: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.headers = headers or {}


class NotOwner(Refusal):
    status = 401


class Forbidden(Refusal):
    status = 403


class NotFound(Refusal):
    status = 404


class Conflict(Refusal):
    status = 409


class TooLarge(Refusal):
    status = 413


class TooMany(Refusal):
    status = 429


class StorageFailure(Refusal):
    status = 503


class WorkersLost(Refusal):
    status = 503


class CannotStart(Exception):
    """The server or a command cannot go ahead as configured."""
