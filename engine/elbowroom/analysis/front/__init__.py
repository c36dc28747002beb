"""The trade-off between two goals: every pair of figures that no plan beats on one goal without losing on the other.

- `front.py` is the inquiry, with all that is stored and shown. `results.py` is what Python gets.
- `goals.py` reads the two goals, and writes the query that leads back to a point.
- `staircase.py` keeps the points that have been found, and the regions that are proven to have no plan.
- `probes.py` chooses the region to search next, and in which direction.
- `search.py` carries probes out, mostly by `listing.py`. `blend.py` and `keys.py` put one in a search's terms.
"""

from elbowroom.analysis.front.front import Front, Point
from elbowroom.analysis.front.results import TradeOff, TradeOffPoint

__all__ = ["Front", "Point", "TradeOff", "TradeOffPoint"]
