"""What pages call the heaps, the methods and the parts of an answer."""

from elbowroom.analysis.explanation import PartName
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, IOI_OBJECTIVE, IOI_VIOLATION

HEAP_TITLES = {
    FOI_OBJECTIVE: "Best plans",
    FOI_SLACK: "Most spare capacity",
    IOI_VIOLATION: "Just out of reach",
    IOI_OBJECTIVE: "Worth stretching for",
}
METHOD_TITLES = {
    "bound": "Exact search",
    "beam": "Beam",
    "neighbourhood": "Neighbourhoods",
    "highs": "HiGHS",
    "fi2pop": "FI2Pop",
    "seeded-fi2pop": "FI2Pop, seeded",
    "earlier-run": "An earlier run",
    "given": "By hand",
}
# The plans that an answer finds beside those that were asked for.
PART_TITLES: dict[PartName, str] = {
    "assumed": "The best plan{found} to compare with",
    "old": "The earlier plan, unchanged",
    "repair": "The smallest repair{found}",
    "free": "With the extra that makes up the loss",
    "unlimited": "With all the capacity that helps",
    "most": "The most room{found}",
    "extra": "With the least extra capacity{found}",
    "elsewhere": "With extra capacity elsewhere",
}
PAPERS_NAMES = {
    FOI_OBJECTIVE: "FoI(Obj)",
    FOI_SLACK: "FoI(Slacks|MinObj)",
    IOI_VIOLATION: "IoI(SumV)",
    IOI_OBJECTIVE: "IoI(Obj|MaxDist)",
}
