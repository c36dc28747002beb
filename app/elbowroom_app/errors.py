"""Errors of the service whose message is fit to show. Bad input raises the engine's `InputError`."""


class ServiceError(Exception):
    pass


class NotOwner(ServiceError):
    pass


class Forbidden(ServiceError):
    pass


class NotFound(ServiceError):
    pass


class Conflict(ServiceError):
    pass


class TooLarge(ServiceError):
    pass


class TooMany(ServiceError):
    def __init__(self, message: str, retry_seconds: int | None = None) -> None:
        super().__init__(message)
        self.retry_seconds = retry_seconds


class StorageFailure(ServiceError):
    pass


class WorkersLost(ServiceError):
    pass


class CannotStart(Exception):
    """The server or a command cannot go ahead as configured."""


class ServerError(Exception):
    """A server cannot be reached, refuses the token, or is of another version. The message says which."""
