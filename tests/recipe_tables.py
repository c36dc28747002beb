"""Two small tables and their recipe. Only Ann may do the Roof, so the best plan is worth 60 + 40 + 30."""

import json

WORK = b"Task,Price,Level,May,June\nRoof,80,2,8,0\nDoor,50,1,4,4\nWall,40,1,0,6\n"
STAFF = b"Name,Cost,Level,May,June\nAnn,20,2,10,10\nBo,10,1,10,10\n"
FIELDS = {
    "format": "elbowroom-recipe",
    "version": 1,
    "sense": "max",
    "jobs": {"table": "work", "name": "job[Task]", "noun": "task"},
    "agents": {"table": "staff 2027", "name": "agent[Name]"},
    "periods": ["May", "June"],
    "value": "job[Price] - agent[Cost]",
    "size": "job[#period]",
    "capacity": "agent[#period]",
    "allowed": ["agent[Level] >= job[Level]"],
}
TABLES = [("work.csv", WORK), ("staff 2027.csv", STAFF)]
VALUES = [[60, 30, 20], [0, 40, 30]]


def recipe(**changes):
    return json.dumps(FIELDS | changes, indent=1)
