"""Packs a unit of work for its way to a worker."""

import pickle

_ATTEMPTS = 10


def pickled(unit: object) -> bytes:
    """Pages read the same problem meanwhile, and may fill one of its cached properties just as it is being pickled.

    That changes nothing that a worker needs, but makes `pickle` raise. Each property is filled once, so a later attempt
    gets through.
    """
    for _ in range(_ATTEMPTS - 1):
        try:
            return pickle.dumps(unit)
        except RuntimeError as error:
            if "changed size during iteration" not in str(error):
                raise
    return pickle.dumps(unit)
