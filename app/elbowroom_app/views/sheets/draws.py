"""The goals and the draws behind a plan, and the order of turns in one draw."""

from elbowroom.formats.writing import Entry
from elbowroom_app.errors import NotFound
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.words import Words
from elbowroom_app.services.draws import RecordedDraw
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.draw import turns_of
from elbowroom_app.views.draw_account import DrawAccount, DrawList, TicketCheck
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.sheets.cells import Sheets, Table


def draw_sheets(service: Service, shown: OutcomeView) -> Sheets:
    """None for a problem that has neither goals nor draws."""
    account = DrawAccount.of(service, shown)
    if account is None:
        return {}
    sheets: Sheets = {"Goals and draw": _in_words(account)}
    if account.draws.lines:
        sheets["Draws"] = _draws(account.draws)
    return sheets


def turns_sheets(run: LoadedRun, recorded: RecordedDraw) -> Sheets:
    if recorded.query is None:
        raise NotFound("The turns of this draw are not shown: it is of another version, or rests on a private column.")
    instance = run.instance
    words = Words(instance)
    header: list[Entry] = ["Turn", capitalised(words.job_noun), "Ticket"]
    if recorded.priority is not None:
        header.append(recorded.priority)
    rows: Table = [header]
    for number, turn in enumerate(turns_of(instance, recorded.query), 1):
        row: list[Entry] = [number, instance.jobs[turn.job - 1], turn.ticket, turn.priority]
        rows.append(row[: len(header)])
    check = _check_rows(TicketCheck.of(words, recorded.seed))
    return {"Turns": rows, "How to check": [["What", "In words"], ["Seed", recorded.seed], *check]}


def _in_words(account: DrawAccount) -> Table:
    rows: Table = [["What", "In words"], ["Goals", capitalised(account.goals)]]
    rows += [["Drawn or not", text] for text in (account.verdict, account.approval) if text]
    if account.own:
        rows.append(["Seed", account.own.recorded.seed])
        rows.append(["Priority", account.own.priority])
        rows.append(["Goals of the draw", account.own.goals])
        rows.append(["Drawn on", account.own.time])
    if account.badge:
        rows.append(["How sure", ", ".join(filter(None, [account.badge.text, account.badge.prover]))])
    rows.append(["Number of draws", account.draws.sentence])
    rows += [["How the draw works", text] for text in account.method]
    if account.check:
        rows += _check_rows(account.check)
    return rows


def _check_rows(check: TicketCheck) -> Table:
    return [
        ["How to check a ticket", check.rule],
        ["For example", check.name],
        ["Command", check.command],
        ["Ticket", check.ticket],
    ]


def _draws(draws: DrawList) -> Table:
    rows: Table = [["Draw", "Made", "Seed", "Priority", "Goals", "Plan", "Remark"]]
    for line in draws.lines:
        recorded = line.recorded
        rows.append(
            [
                recorded.number,
                line.time,
                recorded.seed,
                line.priority,
                line.goals,
                recorded.plan_id,
                line.remark or None,
            ]
        )
    return rows
