"""For random assumptions and moves by hand, pages, JSON, the report and the workbooks agree with brute force."""

import os
import re
from dataclasses import replace
from random import Random
from urllib.parse import urlencode

import pytest

from elbowroom.formats.native import write_json
from elbowroom.formats.plan_list import read_plan
from tests.app.outcomes import readers
from tests.app.outcomes.cases import draw_problem, draw_question
from tests.app.outcomes.markup import parse
from tests.app.outcomes.readers import json_in, number, records, sheets_in, teams_in_json
from tests.app.outcomes.truth import Truth
from tests.support import eventually, finished_run

PROBLEMS = int(os.environ.get("ELBOWROOM_TEST_EXAMPLES", 150)) // 15
QUESTIONS_ON_A_PROBLEM = 3


@pytest.mark.parametrize("seed", range(PROBLEMS))
def test_every_page_and_download_shows_the_true_outcome(server_on, seed):
    random = Random(seed)
    planner = Planner(server_on("sqlite").client, draw_problem(random, has_recipe_parts=seed % 2 == 1), random)
    for question in range(1, QUESTIONS_ON_A_PROBLEM + 1):
        planner.ask(scenario_name=f"Demand {question}" if random.random() < 0.5 else "")
        for _ in range(random.choice([0, 1, 2, 3])):
            planner.move_by_hand()
        planner.check_the_nearest_plan()
        planner.check_the_plan()
        planner.decide(f"Decision {question}", approves=random.random() < 0.6)
        planner.check_the_plan()
        planner.check_the_options()


class Planner:
    """Follows links and sends forms, and keeps track by brute force of what the page in front of it should show."""

    def __init__(self, client, problem, random):
        print(f"Problem({problem.fields})")  # For the report of a failure, like the other prints
        self.client = client
        self.problem = problem
        self.random = random
        self.run = f"/runs/{finished_run(client, write_json(problem.instance), 'problem.json', method='bound')}"
        self.anchor = teams_in_json(self.api("plans?max_changes=0")["plans"][0])
        self.asked = []

    def api(self, path):
        return json_in(self.client.get(f"/api{self.run}/{path}"))

    def download(self, path):
        return self.client.get(f"/api{self.run}/download/{path}")

    def read(self, address):
        """The page, once nothing on it is still being searched."""

        def settled():
            text = self.client.get(address, follow_redirects=True).raise_for_status().text
            return 'hx-trigger="every' not in text and text

        return parse(eventually(settled))

    def send(self, form, **fields):
        reply = self.client.post(f"{self.run}/{form}", data=fields)
        assert reply.status_code == 303, reply.text

    def open(self, address):
        print("Opens", address)
        self.address = address
        self.page = self.read(address)

    @property
    def reference(self):
        return self.page.field("plan").attributes["value"]

    # What a planner does

    def ask(self, scenario_name):
        pairs, start = self._question_with_an_answer()
        query = urlencode(pairs)
        print("Asks", query)
        if scenario_name:
            self.send("options", name=scenario_name, query=query)
        self.open(self.read(f"{self.run}/ask?{query}").link("Open the plan"))
        self.truth = start.with_teams(readers.facts_on_a_page(self.page, self.problem.jobs)["teams"])
        assert self.truth.keeps_rules and self.truth.keeps_promises
        self.scenario_name = scenario_name
        self.answer = self.truth.teams
        self.name = scenario_name
        self.is_approved = False

        expected = self._expected()
        for table in ("answer", "plans"):
            sheets = sheets_in(self.download(f"{table}.xlsx?{query}"))
            self._check_rows(sheets, start, expected, table)

    def _question_with_an_answer(self):
        """Each has premises of its own, so that an option of an earlier one does not lend it a name."""
        origin = self.problem.plan_in_use or self.anchor
        while True:
            pairs = draw_question(self.problem, self.random)
            near = self.problem.plan_in_use if ("near", "current") in pairs else self.anchor
            problem = self.problem.under(pairs)
            best = self.problem.evaluate(self.anchor)
            best_unplaced = best.unplaced if best.violation == 0 else None
            premises = {key for key, _ in pairs} - {"budget"}
            if premises and premises not in self.asked and problem.matching(near, best_unplaced):
                self.asked.append(premises)
                return pairs, Truth(problem, origin, origin, near)

    def move_by_hand(self):
        """As the board's script does. On the way it checks all that the board says a move would do."""
        board = self.page.first("#board").attributes
        piece = self.random.choice(self.page.all("#board .piece") or [None])
        if piece is None:
            return
        job = piece.attributes["data-job"]
        source_number = int(piece.attributes["data-source"])
        source = self.problem.agent(source_number) if source_number else None
        asking = f"{board['data-plan']}/drops?job={job}&source={source_number}&{board['data-carried']}"
        drops = {drop["agent"]: drop for drop in json_in(self.client.get(asking)) if drop["terms"]}

        possible = self._possible_moves(job, source)
        assert drops.keys() == possible.keys()
        for target, after in possible.items():
            drop = drops[target]
            assert number(drop["figure"]) == after.figure
            assert number(drop["text"]) == after.figure - self.truth.figure
            assert drop["fits"] == (after.fits and after.keeps_promises)
            assert not drop["text"].endswith("fits") or after.fits
            breaks_a_promise = any(kept and not after.promises[key] for key, kept in self.truth.promises.items())
            breaks_a_rule = self.truth.keeps_rules and not after.keeps_rules
            breaks_a_hard_limit = after.broken_hard_limits - self.truth.broken_hard_limits
            assert ("breaks" in drop["text"]) == bool(breaks_a_rule or breaks_a_promise or breaks_a_hard_limit)
            assert drop["text"].endswith("breaks “Places”") == bool(breaks_a_hard_limit)
        if not possible:
            return

        target = self.random.choice(sorted(possible))
        moving = self.client.get(f"{board['data-plan']}/move?{drops[target]['terms']}&{board['data-carried']}")
        self.open(moving.headers["location"])
        self.truth = possible[target]
        if self.scenario_name:
            self.name = self.scenario_name if self.truth.teams == self.answer else f"{self.scenario_name}, changed"

    def _possible_moves(self, job, source):
        """By the number of the agent that the job goes to."""
        problem = self.truth.problem
        team = self.truth.teams[problem.jobs.index(job)]
        possible = {}
        for agent_number, agent in enumerate(problem.agents, 1):
            if agent not in team and agent not in problem.closed and (job, agent) in problem.values:
                possible[str(agent_number)] = self.truth.after_moving(job, source, agent)
        if source and len(team) > problem.needs(job)[0]:
            possible["none"] = self.truth.after_moving(job, source, None)
        return possible

    def decide(self, name, approves):
        is_saved = self.page.first("#deciding").field("name") is None
        if not is_saved:
            self.name = name
        if approves:
            self.send("approval", plan=self.reference, name="" if is_saved else name)
        elif not is_saved:
            self.send("options", plan=self.reference, name=name)
        self.is_approved = approves
        self.open(self.address)

    # What it then holds against the truth

    def _expected(self):
        outcome = self.api(f"outcome?{urlencode({'plan': self.reference})}")
        expected = readers.words_in_json(outcome) | self.truth.facts() | {"approved": self.is_approved}
        if self.name:
            expected["name"] = self.name
        self._check_json(outcome, expected, "the JSON")
        return expected

    def _check_json(self, outcome, expected, where):
        facts = readers.facts_in_json(outcome, self.problem)
        assert_true(facts | readers.words_in_json(outcome), expected, where)

    def _check_page(self, page, expected, where):
        assert_true(readers.facts_on_a_page(page, self.problem.jobs), expected, where)

    def _check_rows(self, sheets, start, expected, where):
        """Every plan of a query's table. The question's own rows have its words."""
        for plan, figures in zip(records(sheets["Plans"]), records(sheets.get("Figures", [[]])), strict=True):
            if not plan.get("What", "No.").startswith("No."):
                continue  # A related plan may have other assumptions.
            facts = readers.facts_in_a_row(plan, self.problem.jobs) | readers.facts_in_a_row_of_figures(figures)
            truth = start.with_teams(facts["teams"])
            assert truth.keeps_promises
            assert_true(facts, expected | truth.facts(), f"a row of {where}.xlsx")

    def check_the_plan(self):
        expected = self._expected()
        self._check_page(self.page, expected, "the plan's page")
        self._check_page(self.read(self.page.link("Report to print")), expected, "the report")
        workbook = self.client.get(self.page.link("Excel"))
        sheets = sheets_in(workbook)
        assert_true(readers.facts_of_a_decision(sheets), expected, "plan.xlsx")
        (totals,) = records(sheets["Totals"])
        facts = readers.facts_in_a_row(totals, self.problem.jobs) | {"move count": totals["Jobs moved"]}
        assert_true(facts, expected, "the totals of plan.xlsx")
        self._check_it_reads_back(workbook)

    def _check_it_reads_back(self, workbook):
        listed = read_plan(workbook.content, self.problem.instance)
        teams = tuple(frozenset(self.problem.agents[agent] for agent in team) for team in listed.teams)
        assert (teams, listed.warnings) == (self.truth.teams, [])

    def check_the_options(self):
        expected = self._expected()
        cards = {card.first("h2 a").text: card for card in self.read(f"{self.run}/options").all(".option")}
        assert_true(readers.facts_of_an_option(cards[self.name]), expected, "Options")
        listed = {option["name"]: option for option in self.api("options")["options"]}
        self._check_json(listed[self.name]["outcome"], expected, "the JSON of the options")

        workbook = self.download("options.xlsx")
        sheets = sheets_in(workbook)
        row = [each[0] for each in sheets["Plans"][1:]].index(self.name)
        facts = readers.facts_in_a_row(records(sheets["Plans"])[row], self.problem.jobs)
        facts |= readers.facts_in_a_row_of_figures(records(sheets["Figures"])[row])
        if self.problem.plan_in_use:
            facts["moves"] = readers.moves_of_an_option(sheets, self.name)
        assert_true(facts, expected, "the row of options.xlsx")
        if not self.is_approved:
            return
        assert_true(readers.facts_of_a_decision(sheets), expected, "options.xlsx")
        self._check_it_reads_back(workbook)
        assert_true(readers.facts_of_a_decision(sheets_in(self.download("shortlist.xlsx"))), expected, "shortlist.xlsx")
        self._check_json(self.api("outcome"), expected, "the JSON of the approved plan")
        self._check_page(self.read(self.run), expected, "the Plan tab")
        self._check_page(self.read(f"{self.run}/report"), expected, "the report on the approved plan")

    def check_the_nearest_plan(self):
        """It does what its heading says, and no plan that does is fewer moves from the board's."""
        truth = self.truth
        card = self.page.first("#nearest")
        may_be_over = truth.asks_for("price", "better_than", "no_worse_than") or "budget" in truth.promises
        needs_mending = not (truth.keeps_rules and truth.keeps_promises and (truth.fits or may_be_over))
        assert (card is not None) == needs_mending
        if card is None:
            return
        heading = card.first("h2").text
        assert may_be_over or "fits" in heading
        mended = [plan for plan in truth.every_plan() if plan.keeps_promises]
        if "fits" in heading:
            mended = [plan for plan in mended if plan.fits]
        if "no more extra than this one" in heading:
            mended = [plan for plan in mended if plan.plan.violation <= truth.plan.violation]
        sentence = card.first("p").text
        print(heading, sentence)
        if not mended:
            assert sentence.startswith("No plan")
            return

        nearest_page = self.read(card.link("Open that plan"))
        facts = readers.facts_on_a_page(nearest_page, self.problem.jobs)
        nearest = truth.with_teams(facts["teams"])
        assert nearest.teams in [plan.teams for plan in mended]
        assert nearest_page.first("#nearest") is None
        assert (facts["figure"], facts["standing"]) == (nearest.figure, nearest.standing)
        assert facts["assumes"] == readers.facts_on_a_page(self.page, self.problem.jobs)["assumes"]
        assert len(facts["keeps to"]) == len(truth.promises)

        fewest = min(map(truth.distance_to, mended))
        moving, level = re.match(r"Moving (\d+) .*, at (\S+)\.", sentence).groups()
        assert int(moving) == truth.distance_to(nearest) == fewest
        assert number(level) == nearest.figure
        assert readers.moves_in(card) == replace(nearest, origin=truth.teams).moves


def assert_true(facts, expected, where):
    assert facts == {key: expected[key] for key in facts}, where
