"""Files of other kinds of problem, which are named as such and never read as tables."""

import re

from elbowroom.model.errors import InputError

_SEARCHED = 100_000  # Characters, for the first sign. The others may lie far apart.
_MODEL = (
    "This is an {} file: a general model, which Elbowroom does not solve. Give it to a solver such as HiGHS, or send "
    "the tables that it was made from: the values, the sizes and the capacities. "
    "If it was downloaded from Elbowroom, send the problem's JSON download."
)
_ROUTE = (
    "This is a routing problem in {} format. Elbowroom decides who does what, and cannot plan a route or the order of "
    "visits. For that use a routing solver such as PyVRP. To share the stops out among vehicles, send a table of the "
    "stops with their sizes, and one of the vehicles with their capacities."
)
_OBJECTIVE = r"(?:max|min)(?:imi[sz]e|imum)?"
_RELATION = r"(?:[<>]=?|=[<>]?) ?[-+]? ?[\w.]"

# Each refusal, with what must all stand at the start of some line.
_SIGNS = {
    _MODEL.format("MPS"): (r"ROWS *\n(?:\*.{0,200}\n|\n){0,20} *[NLGE][ \t]+\S", r"(?:COLUMNS|ENDATA) *$"),
    _MODEL.format("LP"): (
        rf"{_OBJECTIVE}(?: |$)",
        r"(?:subject to|such that|s\.t\.|st\.?)(?:[ :]|$)",
        rf".{{0,2000}}?{_RELATION}",
    ),
    _MODEL.format("lp_solve LP"): (
        rf"(?:/\*.{{0,200}}?\*/ *)?{_OBJECTIVE} ?:",
        rf".{{0,2000}}?{_RELATION}[^;\n]{{0,200}};",
    ),
    _ROUTE.format("TSPLIB or VRPLIB"): (r"(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA|DEMAND|DEPOT|TOUR)_SECTION[ \t:]*$",),
    _ROUTE.format("Solomon's"): (r"CUST(?:OMER)? NO\.? +XCOORD\.? +YCOORD",),
}
# In a table, an objective and its constraints would be notes beside the cells.
_STARTS_AS_A_TABLE = re.compile(r"\s*[^\s\\/*#:][^\n:=<>+]*[,;\t|][^\n]")


def refuse_other_problems(text: str) -> None:
    if _STARTS_AS_A_TABLE.match(text[:2000]) and not text.lstrip().startswith("NAME"):
        return
    for refusal, signs in _SIGNS.items():
        if all(_starts_a_line(sign, text if position else text[:_SEARCHED]) for position, sign in enumerate(signs)):
            raise InputError(refusal)


def _starts_a_line(sign: str, text: str) -> bool:
    return re.search(rf"^[ \t]{{0,20}}{sign}", text, re.IGNORECASE | re.MULTILINE) is not None
