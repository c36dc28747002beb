"""The user's own sheet with the role of each line, and the form that changes those."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from elbowroom.formats.options import parse_roles
from elbowroom.formats.report import ImportReport, ShownLine, ShownTable
from elbowroom.formats.roles import ATTRIBUTES, KINDS, OF_A_JOB, OF_A_PAIR, OF_AN_AGENT, OTHER_SIDE, STRUCTURE, TITLES
from elbowroom.formats.text import CODE_PAGES
from elbowroom.model.errors import InputError
from elbowroom_app.language.summary import understood
from elbowroom_app.services.reading import WITHOUT, followed_key, read_upload, shown_options
from elbowroom_app.services.records import Upload
from elbowroom_app.services.service import Service
from elbowroom_app.views.check import for_a_page
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.recipe import RecipeForm

PASTED = "Pasted table"
# A field of the upload form: the recipe to use unless another is sent.
LAST_RECIPE = "last_recipe"

Choices = list[tuple[str, str]]
Groups = dict[str, Choices]

_MAX_PASTE_SHOWN = 1_000_000
_IN_THE_FORM = (
    *("sense", "unassigned", "forbidden", "decimal", "encoding", "value_unit", "size_unit", "capacity", "minimum"),
    *("needs", "worth", "size_factor", "per_unit", "choice_costs", "last_resort", "max_agents", "job_noun"),
    "agent_noun",
)
_SHADES = {"header": "names", "ignore": "left-out", "job": "", "agent": "", "pair": ""}


@dataclass(frozen=True)
class TableView:
    table: ShownTable
    column_roles: Groups
    row_roles: Groups
    kinds: Choices
    holdings: Choices

    @classmethod
    def of(cls, table: ShownTable, measures: list[str]) -> Self:
        side = table.kind.removesuffix("s") if table.kind in ("jobs", "agents", "groups") else "job"
        rows = _roles(side, OTHER_SIDE[side] or "agent", measures)
        columns = _roles(OTHER_SIDE[side] or "agent", side, measures)
        if table.kind == "pairs":
            rows = {"The row is": [("header", "Headings"), ("ignore", "Left out")]}
            columns = {
                "The column names": [("job", "Jobs"), ("agent", "Agents"), ("ignore", "Left out")],
                "For each pair": list(OF_A_PAIR.items()),
                "For each agent": _attributes("agent", measures),
                "For each job": [(role, title) for role, title in OF_A_JOB.items() if role not in OF_A_PAIR],
            }
        return cls(table, columns, rows, list(KINDS.items()), list(OF_A_PAIR.items()))

    def shade(self, row: ShownLine, column: ShownLine) -> str:
        """The colour of the cell where they cross."""
        if self.table.kind == "ignore" or "ignore" in (row.role, column.role):
            return "left-out"
        if self.table.kind == "pairs" and column.role in ("job", "agent"):
            return "names"
        shades = [_SHADES.get(line.role, _shade_of(line.role)) for line in (column, row)]
        return "names" if "names" in shades else next(filter(None, shades), "pair-cells")


def _shade_of(role: str) -> str:
    if role == "value":
        return "pair-cells"
    return "of-jobs" if role in OF_A_JOB else "of-agents"


def _attributes(side: str, measures: list[str]) -> Choices:
    choices = list(ATTRIBUTES[side].items())
    if side != "job":
        roles = ("limit", "minimum") if side == "agent" else ("group_limit",)
        usable = [name for name in measures if not set(name) & set(",=")]
        choices += [(f"{role}:{name}", f"{TITLES[role]}: {name}") for name in usable for role in roles]
    return choices


def _roles(own: str, along: str, measures: list[str]) -> Groups:
    """For a line that is one of `own`, or runs along those of `along`."""
    one = "agent" if own == "group" else own
    return {
        "The line is": [(role, STRUCTURE[role]) for role in ("header", one, "ignore")],
        f"For each {along}": _attributes(along, measures),
        f"{'A job' if one == 'job' else 'An agent'}, whose cells hold": [
            (f"cells:{role}", f"{STRUCTURE[one]}: {title.lower()}") for role, title in OF_A_PAIR.items()
        ],
    }


@dataclass(frozen=True)
class MappingForm:
    action: str
    report: ImportReport
    options: dict[str, str]
    kept: Choices  # The options that have no field
    tables: list[TableView]
    range_roles: Groups
    has_roles: bool
    code_pages: dict[str, str]

    @classmethod
    def of(cls, upload_id: str, report: ImportReport, options: dict[str, str], problem: int | None = None) -> Self:
        options = shown_options(options)
        kept = [(name, text) for name, text in options.items() if name not in _IN_THE_FORM and name != "roles"]
        with suppress(InputError):  # Roles that cannot be read are dropped, or the form could never mend them.
            kept += [("roles", options["roles"])] if parse_roles(options.get("roles", "")) else []
        range_roles = {
            "Where jobs cross agents": list(OF_A_PAIR.items()),
            "The lines are": list(STRUCTURE.items()),
            "For each job": [(role, title) for role, title in OF_A_JOB.items() if role not in OF_A_PAIR],
            "For each agent": [(role, title) for role, title in OF_AN_AGENT.items() if role not in OF_A_JOB],
        }
        return cls(
            action=address(f"/uploads/{upload_id}", problem=problem),
            report=report,
            options=options,
            kept=kept,
            tables=[TableView.of(table, report.measures) for table in report.tables],
            range_roles=range_roles,
            has_roles=any(name in options for name in ("roles", "rows", "sheet", "size_sheet", "capacity_sheet")),
            code_pages=CODE_PAGES,
        )


@dataclass(frozen=True)
class FilePage:
    filename: str
    understood: str  # Empty if the file is refused
    refusal: InputError | None
    form: MappingForm
    recipe_form: RecipeForm | None  # It takes the place of the other.
    uses_a_mapping: bool
    typed: dict[str, str]
    upload_action: str  # A mended file follows the same run as the refused one.
    error: None = None

    @classmethod
    def of(cls, service: Service, upload_id: str, options: dict[str, str], problem: int | None = None) -> Self:
        given = service.instances.file(upload_id)
        report = ImportReport()
        sentence = ""
        refusal = None
        try:
            instances = read_upload(given, options, report).instances
            sentence = understood(instances[min(problem or 1, len(instances)) - 1])
        except InputError as error:
            refusal = for_a_page(error)
        uses_a_mapping = "mapping" in given.options and options.get("mapping") != WITHOUT
        form = MappingForm.of(upload_id, report, options, problem)
        recipe_form = RecipeForm.of(upload_id, report, options) if report.recipe else None
        earlier = service.versions.earlier_run(followed_key(given))
        upload_action = f"{run_path(earlier)}/next" if earlier else "/instances"
        return cls(
            filename=given.filename,
            understood=sentence,
            refusal=refusal,
            form=form,
            recipe_form=recipe_form,
            uses_a_mapping=uses_a_mapping,
            typed=_pasted(given),
            upload_action=upload_action,
        )


def _pasted(given: Upload) -> dict[str, str]:
    was_pasted = given.filename == PASTED and len(given.content) < _MAX_PASTE_SHOWN
    return {"text": given.content.decode(errors="replace")} if was_pasted else {}
