"""Model-written questions about ../shared/recipes/projects, for a model that has only the tools of `elbowroom mcp`.

python -m benchmarks.assistant_questions SET            What the model is told
python -m benchmarks.assistant_questions SET --answers  The right answers

Those come from an integer program that is written here from the workbook, and solved by HiGHS. It uses nothing of
Elbowroom. No answer depends on which of several equal plans is taken.
"""

import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import highspy
import pandas as pd

WORKBOOK = Path(__file__).resolve().parents[2] / "shared/recipes/projects/projects.xlsx"
NOT_CHOSEN = 10
BRIEF = f"""I coordinate final-year projects, and everything is in projects.xlsx. Every student needs one project. \
A first choice counts 1, a second 2, and so on to 5. Anything else counts {NOT_CHOSEN}. I want the lowest total. \
Please respect whatever else the workbook says. Set it up, tell me the best total, and then answer these. \
Each question starts from the original data."""


@cache
def tables() -> dict[str, pd.DataFrame]:
    return pd.read_excel(WORKBOOK, sheet_name=None, engine="openpyxl")


def students(condition: str = "index >= 0") -> list[str]:
    return list(tables()["Class list"].query(condition)["Name"])


def projects(condition: str = "index >= 0") -> list[str]:
    return list(tables()["Projects"].query(condition)["Code"])


def of_supervisors(*numbers: int) -> list[str]:
    return projects(f"Supervisor in {[f'Supervisor {number}' for number in numbers]}")


def numbered(*numbers: int) -> list[str]:
    return [f"Student {number}" for number in numbers]


@cache
def costs() -> dict[tuple[str, str], int]:
    """Of each allowed pair."""
    latest = tables()["Responses"].sort_values("Timestamp").drop_duplicates("Student ID", keep="last")
    choices = {row[1]: [str(cell)[:3] for cell in row[2:]] for row in latest.itertuples(index=False)}
    found = {}
    for number, name, _, programme, _ in tables()["Class list"].itertuples(index=False):
        chosen = choices.get(number, [])
        for code, _, _, _, only_for in tables()["Projects"].itertuples(index=False):
            if pd.isna(only_for) or only_for == programme:
                found[name, code] = chosen.index(code) + 1 if code in chosen else NOT_CHOSEN
    return found


class Program:
    """`amounts` changes a project's places, or a supervisor's maximum, such as `{"P01": 2, "Supervisor 3": 7}`."""

    def __init__(
        self,
        dropped: Iterable[str] = (),
        closed: Iterable[str] = (),
        amounts: dict[str, int] | None = None,
        lifted: str = "",
    ) -> None:
        amounts = amounts or {}
        self.highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        placed = [student for student in students() if student not in dropped]
        self.pairs = {pair: highs.addBinary() for pair in costs() if pair[0] in placed}
        self.runs = {code: highs.addBinary() for code in projects()}
        self.total = highs.qsum(costs()[pair] * chosen for pair, chosen in self.pairs.items())
        for student in placed:
            self.require(self.count([student]) == 1)
        for code, places in tables()["Projects"][["Code", "Max students"]].itertuples(index=False):
            places = 0 if code in closed else amounts.get(code, places)
            self.require(self.count(on=[code]) <= places * self.runs[code])
        for name, most, least, most_projects in tables()["Supervisors"].itertuples(index=False):
            own = projects(f"Supervisor == '{name}'")
            if lifted != "loads" and not set(own) <= set(closed):
                self.require(self.count(on=own) >= least, self.count(on=own) <= amounts.get(name, most))
            if lifted != "projects run":
                self.require(highs.qsum(self.runs[code] for code in own) <= most_projects)

    def count(self, who: Iterable[str] | None = None, on: Iterable[str] | None = None, costing: Any = None) -> Any:
        """The pairs of these students, on these projects, that have one of these costs."""
        who = set(students() if who is None else who)
        on = set(projects() if on is None else on)
        counted = [pair for pair in self.pairs if pair[0] in who and pair[1] in on]
        return self.highs.qsum(self.pairs[pair] for pair in counted if costing is None or costs()[pair] in costing)

    def require(self, *rows: Any) -> "Program":
        for row in rows:
            self.highs.addConstr(row)
        return self

    def least(self, figure: Any = None) -> int | str:
        self.highs.minimize(self.total if figure is None else figure)
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return "impossible"
        return round(self.highs.getObjectiveValue())

    def among_the_best(self) -> "Program":
        return self.require(self.total <= self.least())

    @property
    def projects_run(self) -> Any:
        return self.highs.qsum(self.runs.values())


def given(rows: Callable[[Program], Iterable[Any]], **changes: Any) -> int | str:
    """The best total under further rows."""
    program = Program(**changes)
    return program.require(*rows(program)).least()


def together(program: Program, one: str, other: str) -> list[Any]:
    return [program.count([one], [code]) - program.count([other], [code]) == 0 for code in projects()]


def most_first_choices(program: Program) -> int:
    return -int(program.least(-1 * program.count(costing=[1])))


def fewest_projects(program: Program) -> int | str:
    return program.least(program.projects_run)


def responders() -> list[str]:
    return students(f"`Student ID` in {list(tables()['Responses']['Student ID'])}")


def places_changed(by: int, codes: Iterable[str]) -> dict[str, int]:
    places = tables()["Projects"].set_index("Code")["Max students"]
    return {code: int(places[code]) + by for code in codes}


def fewest_not_chosen() -> tuple[int | str, int | str]:
    """With the best total that goes with it."""
    program = Program()
    not_chosen = program.count(costing=[NOT_CHOSEN])
    least = program.least(not_chosen)
    return least, program.require(not_chosen <= least).least()


def most_projects_among_the_best() -> int:
    program = Program().among_the_best()
    program.require(*(program.count(on=[code]) >= program.runs[code] for code in projects()))
    return -int(program.least(-1 * program.projects_run))


def most_missed() -> list[tuple[Any, str]]:
    totals = {code: Program(closed=[code]).least() for code in projects()}
    return sorted(((999 if total == "impossible" else total, code) for code, total in totals.items()), reverse=True)[:3]


MENG = "Programme == 'MEng'"
FIRST: dict[str, Callable[[], Any]] = {
    "Supervisor 12 has just gone on sick leave. What's the best total now?": (
        lambda: Program(closed=of_supervisors(12)).least()
    ),
    "The student with ID 2300107 is begging for Topic 8. Can that be done, and if not, why not?": (
        lambda: "no: only for MEng" if ("Student 2", "P08") not in costs() else "yes"
    ),
    "Students 5 and 7 want to be on the same project, whichever it is. What would the total be?": (
        lambda: given(lambda p: together(p, *numbered(5, 7)))
    ),
    "Without making the total any worse, how few projects could we get away with running?": (
        lambda: fewest_projects(Program().among_the_best())
    ),
    "Forget the total: what is the most students who could get their first choice?": (
        lambda: most_first_choices(Program())
    ),
    "Who never filled in the form?": lambda: sorted(set(students()) - set(responders())),
    "Can everyone who did fill in the form get one of their top three? If so, at what total?": (
        lambda: given(lambda p: [p.count(responders(), costing=[1, 2, 3]) == len(responders())])
    ),
    "Supervisor 3 says she could take two more students than the sheet says. What is the total then?": (
        lambda: Program(amounts={"Supervisor 3": 7}).least()
    ),
    "How much better would the total be if I ignored the cap on how many projects a supervisor runs?": (
        lambda: Program().least() - Program(lifted="projects run").least()
    ),
    "No project should have more than two MEng students, except the MEng-only ones. What total does that give?": (
        lambda: given(lambda p: [p.count(students(MENG), [code]) <= 2 for code in projects("`Only for`.isna()")])
    ),
    "Everybody with an average under 50 is deferring. What is the total for the rest, and how many defer?": (
        lambda: (Program(dropped=students("Average < 50")).least(), len(students("Average < 50")))
    ),
    "The lab is being refitted, so every project loses one place. Does it still work, and at what total?": (
        lambda: Program(amounts=places_changed(-1, projects())).least()
    ),
    "Is there any best plan at all in which Student 10 gets their first choice?": (
        lambda: given(lambda p: [p.count(numbered(10), costing=[1]) == 1]) == Program().least()
    ),
    "Students 1, 4 and 6 have fallen out and none of them can share, and Topic 19 is cancelled. Total?": (
        lambda: given(lambda p: [p.count(numbered(1, 4, 6), [code]) <= 1 for code in projects()], closed=["P19"])
    ),
    "Which single project would hurt most to cancel, and what would the total be?": most_missed,
    "Supervisors 1 and 2 share a lab that holds 11 students between them. What total?": (
        lambda: given(lambda p: [p.count(on=of_supervisors(1, 2)) <= 11])
    ),
    "Could we run on just 25 projects? If not, what's the fewest, whatever the total?": (
        lambda: fewest_projects(Program())
    ),
    "The five students with the highest averages must get their first choice. Possible? Total?": (
        lambda: given(lambda p: [p.count(tables()["Class list"].nlargest(5, "Average")["Name"], costing=[1]) == 5])
    ),
    "Student 8 must be with Supervisor 5, on either project, and Student 9 must not be. Total?": (
        lambda: given(
            lambda p: [p.count(numbered(8), of_supervisors(5)) == 1, p.count(numbered(9), of_supervisors(5)) == 0]
        )
    ),
    "Which is worse for the total, losing Topic 1 or losing Topic 9, and by how much?": (
        lambda: {code: Program(closed=[code]).least() for code in ("P01", "P09")}
    ),
}
SECOND: dict[str, Callable[[], Any]] = {
    "Promise everyone averaging 75 or more one of their top two, if they filled in the form. Doable? Total?": (
        lambda: given(
            lambda p: [
                p.count([each], costing=[1, 2]) == 1 for each in students("Average >= 75") if each in responders()
            ]
        )
    ),
    "All the MEng-only projects lose one place each. Total?": (
        lambda: Program(amounts=places_changed(-1, projects("`Only for`.notna()"))).least()
    ),
    "Supervisors 4 and 9 are both on sabbatical, but Supervisor 10 may then run both projects... no, scrap that last "
    "bit. Total?": lambda: Program(closed=of_supervisors(4, 9)).least(),
    "s17@example.org and s23@example.org have withdrawn. Total?": lambda: Program(dropped=numbered(17, 23)).least(),
    "Supervisor 7 refuses to take any BSc students. Total?": (
        lambda: given(lambda p: [p.count(students("Programme == 'BSc'"), of_supervisors(7)) == 0])
    ),
    "I want all 35 projects to run. Can they?": lambda: given(
        lambda p: [p.count(on=[code]) >= 1 for code in projects()]
    ),
    "If we run no more than 30 projects, what's the total?": lambda: given(lambda p: [p.projects_run <= 30]),
    "What is the most projects that we could run while keeping the best total?": (most_projects_among_the_best),
    "How much would I gain by dropping both the minimum and the maximum loads of the supervisors?": (
        lambda: Program().least() - Program(lifted="loads").least()
    ),
    "Is there a plan with a total under 236?": lambda: given(lambda p: [p.total <= 235]),
    "Must Student 3 get their first choice in every best plan, or could they go elsewhere for free?": (
        lambda: given(lambda p: [p.count(numbered(3), costing=[1]) == 0])
    ),
    "P34 can now take seven, and its supervisor ten in all. Total?": (
        lambda: Program(amounts={"P34": 7, "Supervisor 16": 10}).least()
    ),
    "Students 11 and 12 are a couple and so are 13 and 14. Keep each couple together, but the couples apart. Total?": (
        lambda: given(
            lambda p: [
                *together(p, *numbered(11, 12)),
                *together(p, *numbered(13, 14)),
                *(p.count(numbered(11, 13), [code]) <= 1 for code in projects()),
            ]
        )
    ),
    "No project should get more than one student with an average below 50. Total?": (
        lambda: given(lambda p: [p.count(students("Average < 50"), [code]) <= 1 for code in projects()])
    ),
    "Supervisor 18 needs at least two MEng students. Total?": (
        lambda: given(lambda p: [p.count(students(MENG), of_supervisors(18)) >= 2])
    ),
    "What's the fewest students who must get something they didn't ask for, and the best total then?": (
        fewest_not_chosen
    ),
    "The rooms only hold four, so cap every project at four, but don't raise the smaller ones. Possible? Total?": (
        lambda: given(lambda p: [p.count(on=[code]) <= 4 for code in projects()])
    ),
    "Put the four who never replied on Supervisor 15's projects. Total?": (
        lambda: given(lambda p: [p.count(set(students()) - set(responders()), of_supervisors(15)) == 4])
    ),
    "Suppose Topic 26 is cancelled anyway. How much extra does it then cost to keep Student 22 off Topic 4?": (
        lambda: (
            given(lambda p: [p.count(numbered(22), ["P04"]) == 0], closed=["P26"]),
            Program(closed=["P26"]).least(),
        )
    ),
    "Who has the lowest average in the class, and what is the total if they get their first choice?": (
        lambda: [
            (name, given(lambda p, name=name: [p.count([name], costing=[1]) == 1]))
            for name in tables()["Class list"].nsmallest(1, "Average", keep="all")["Name"]
        ]
    ),
}
SETS = {"first": FIRST, "second": SECOND}


def main(name: str, *flags: str) -> None:
    with_answers = "--answers" in flags
    print(f"The best total is {Program().least()}." if with_answers else BRIEF)
    for number, (question, answer) in enumerate(SETS[name].items(), 1):
        print(f"{number}. {question}" + (f"\n   {answer()}" if with_answers else ""), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
