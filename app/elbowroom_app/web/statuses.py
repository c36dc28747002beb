"""The HTTP status and headers that go with each of our errors."""

from elbowroom.model.errors import InputError
from elbowroom_app import errors

_STATUSES: dict[type[Exception], int] = {
    errors.NotOwner: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    InputError: 422,
    errors.TooMany: 429,
    errors.StorageFailure: 503,
    errors.WorkersLost: 503,
}


def status_of(error: Exception | None) -> int:
    if error is None:
        return 200
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 400)


def headers_of(error: Exception) -> dict[str, str]:
    if isinstance(error, errors.NotOwner):
        return {"WWW-Authenticate": "Bearer"}
    if isinstance(error, errors.TooMany) and error.retry_seconds:
        return {"Retry-After": str(error.retry_seconds)}
    return {}
