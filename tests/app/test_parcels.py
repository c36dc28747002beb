import pickle

import pytest

from elbowroom_app.workers.parcels import pickled


class Meddler:
    """Stands for another thread, which fills a cached property of its owner while that is pickled."""

    def __init__(self, owner):
        self._owner = owner

    def __reduce__(self):
        self._owner["cached"] = 3
        return str, ("packed",)


def meddled_with():
    owner = {"first": 1}
    owner["second"] = Meddler(owner)
    owner["third"] = 2
    return owner


def test_a_unit_is_packed_although_a_page_fills_one_of_its_caches_meanwhile():
    with pytest.raises(RuntimeError, match="changed size"):
        pickle.dumps(meddled_with())
    assert pickle.loads(pickled(meddled_with())) == {"first": 1, "second": "packed", "third": 2, "cached": 3}
