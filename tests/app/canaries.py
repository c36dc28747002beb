"""A small recipe that uses every part of the model, with a canary in all that is private.

A canary is a word that begins with "zq", or the figure 864.275. Nothing else in a reply looks like one.
"""

import json
import re

from tests.support import ended, sent, start_run

CANARY = re.compile(r"zq[a-z]+|864\.27", re.IGNORECASE)

WORK = """Role,Zqclient,Zqmark,Zqteam,Zqneed,Zqsite,Rate,May,June
Audit,Zqacme,864.275,Zqred,Zqtax,Zqleeds,9,4,2
Books,Zqacme,61,Zqblue,Zqtax,Zqyork,8,3,3
Costs,Zqacme,72,Zqred,Zqlaw,Zqyork,7,2,4
Deals,Zqbolt,55,,Zqlaw,Zqleeds,9,3,1
Exits,Zqbolt,48,Zqblue,Zqtax,Zqleeds,6,1,3
Funds,Zqcore,90,,Zqlaw,Zqyork,5,2,2
"""
STAFF = """Name,Zqboss,Zqskills,Zqbase,Cost,May,June
Ann,Zqkim,"Zqtax, Zqlaw",Zqhull,2,7,6
Ben,Zqkim,Zqtax,Zqbath,1,6,6
Cyd,Zqlou,"Zqlaw, Zqtax",Zqbath,3,6,7
Dev,Zqlou,Zqlaw,Zqhull,1,5,5
"""
FARES = """Zqfrom,Zqleeds,Zqyork,Zqzone
Zqhull,3,2,Zqnorth
Zqbath,5,6,Zqsouth
"""
RECIPE = {
    "format": "elbowroom-recipe",
    "version": 1,
    "sense": "max",
    "size_unit": "days",
    "periods": ["May", "June"],
    "jobs": {"table": "work", "name": "job[Role]", "noun": "role"},
    "agents": {"table": "staff", "name": "agent[Name]", "noun": "consultant"},
    "value": 'IF(AND(job[Zqmark] = 90, agent[Zqboss] = "Zqkim"), MATCH("Zqnothing", 1), job[Rate] - agent[Cost])',
    "size": "job[#period]",
    "capacity": "agent[#period]",
    "optional": True,
    "allowed": ['ISIN(job[Zqneed], TEXTSPLIT(agent[Zqskills], ","), "Zqliteral")'],
    "measures": {"Travel": {"unit": "miles", "size": 'LOOKUP("fares", job[Zqsite], "Zqfrom", agent[Zqbase])'}},
    "limits": [
        {"name": "Load", "measure": "jobs", "each": ["agent[Zqboss]"], "at_least": 1, "at_most": 3},
        {"name": "Faces", "measure": "agents", "each": ["job[Zqclient]"], "at_most": 2},
        {"measure": "Travel", "each": ['LOOKUP("fares", "Zqzone", "Zqfrom", agent[Zqbase])'], "at_most": 14},
        {"name": "Spread", "measure": "jobs", "each": ["job[Zqclient]", "agent[Zqboss]"], "at_most": 2, "hard": True},
        {"measure": "jobs", "jobs": 'job[Zqsite] <> "Zqmars"', "each": ["agent[Zqbase]"], "at_most": 4, "hard": True},
    ],
    "rules": [{"apart": "job[Zqteam]"}],
}
SETTINGS = {"method": "bound", "heap_size": 10}


def files(work=WORK, recipe=RECIPE):
    contents = {"work.csv": work, "staff.csv": STAFF, "fares.csv": FARES, "recipe.json": json.dumps(recipe)}
    return [("file", (name, text.encode())) for name, text in contents.items()]


def with_another_column():
    """Next month's work."""
    header, *rows = WORK.splitlines()
    return "\n".join([f"{header},Zqnew", *(f"{row},Zqlater" for row in rows)])


def finished(client, instance_id, **settings):
    run = ended(client, start_run(client, instance_id, **(SETTINGS | settings)))
    assert run["status"] == "done", run
    return run["id"]


def run_with_canaries(client, **settings):
    instance_id = sent(client, "/api/instances", files=files())["instances"][0]["id"]
    return finished(client, instance_id, **settings)


def canaries_in(text):
    return {found.lower() for found in CANARY.findall(text)}
