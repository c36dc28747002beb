"""Where the steps start from: an upload's tables, the answers that are proposed, and which way they go."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from elbowroom.formats import Upload, with_saved_settings
from elbowroom.formats.certainty.loads import misread_loads
from elbowroom.formats.mapping import Mapping as TableMapping
from elbowroom.formats.mapping import Table
from elbowroom.formats.options import Options
from elbowroom.formats.recipe_files import recipe_as_applied, with_renamed_files
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.report import ImportReport
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.setup import likely
from elbowroom.formats.setup.attempts import Attempt, attempt_at
from elbowroom.formats.setup.catalogue import Catalogue
from elbowroom.formats.setup.from_columns import steps_from_columns
from elbowroom.formats.setup.from_recipe import answers_for, tables_of
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.meanings import is_about_a_column
from elbowroom.formats.setup.periods import lists_by_period
from elbowroom.formats.setup.preparing import Preparer
from elbowroom.formats.setup.proposed import Proposed, proposed_by
from elbowroom.formats.setup.proposed_options import with_options
from elbowroom.formats.setup.said_before import as_said_before
from elbowroom.formats.setup.same_problem import are_the_same_problem
from elbowroom.formats.setup.sentences import Answers
from elbowroom.formats.sheets import Sheet, match_key
from elbowroom.formats.tables import plain_blocks
from elbowroom.model.errors import InputError
from elbowroom.model.goals import measure_names, split_goals
from elbowroom.model.instance import Sense

_MOST_PAIRS_COMPARED = 100_000  # A larger problem takes long to build twice.
_ABOUT_THE_LAYOUT = ("roles", "rows")
_MAY_GO_UNUSED = ("value.noun", "value.unit", "size.unit", "value.times", "capacity.otherwise")


def material_of(content: bytes, filename: str, options: Mapping[str, str], said: Answers | None = None) -> Material:
    """Raises `InputError` only if the upload cannot be parsed, so that there is nothing to set up.

    `said` has every gap of the steps that wrote the recipe among the options, for an earlier file.
    """
    upload = Upload(content, filename, options.get("recipe", ""))
    recipe = upload.recipe
    upload.recipe = ""
    given = {name: text for name, text in options.items() if name not in ("recipe", "goals") and text}
    goals = options.get("goals", "").strip()
    parsed, _ = with_saved_settings(given)
    is_whole = bool(upload.whole_problems(parsed, ImportReport()))
    sheets = [] if is_whole else upload.named_sheets(parsed, ImportReport())
    material = Material(upload, given, attempt_at(upload, given), Preparer(sheets, parsed), [])
    if recipe:
        with suppress(InputError):  # If it does not fit these tables, the steps start from recognition.
            of_the_recipe = _from_a_recipe(material, sheets, replace(parsed, recipe=recipe, goals=goals))
            if said:
                recognised = _from_recognition(replace(material, goals=of_the_recipe.goals), sheets, parsed)
                return as_said_before(recognised, said, recipe) or of_the_recipe
            return of_the_recipe
    material.goals = split_goals(goals, measure_names(material.instance) if material.instance else ())
    return _from_recognition(material, sheets, parsed)


def _from_a_recipe(material: Material, sheets: Sequence[Sheet], options: Options) -> Material:
    sheets = with_renamed_files(sheets, parse_recipe(options.recipe), ImportReport())
    recipe = json.loads(recipe_as_applied(options).removeprefix("\ufeff"))
    preparer = Preparer(sheets, options, recipe)
    entries = {name: entry for name, entry in (recipe.get("tables") or {}).items() if entry}
    material = replace(material, preparer=preparer, tables=tables_of(recipe, preparer), entries=entries)
    material.is_of_a_recipe = True
    material.goals = split_goals(options.goals or parse_recipe(options.recipe).goals, recipe.get("measures") or ())
    beside = Options(unassigned=options.unassigned, max_agents=options.max_agents)
    material.proposed = with_options(Proposed(answers_for(recipe, material), True), beside).answers
    material.proposed_for_any_tables = material.proposed
    return material


def _from_recognition(material: Material, sheets: Sequence[Sheet], options: Options) -> Material:
    attempt = material.as_given
    recognised = attempt.recognised
    proposed = Proposed({}, is_complete=False)
    material.proposed_for_any_tables = with_options(proposed, options).answers
    blocks = recognised.blocks if recognised else plain_blocks(sheets)
    if len(blocks) > 1 and not _is_understood(attempt):
        material.periods = lists_by_period(Catalogue(material.preparer, blocks, []).tables)
    is_misread = bool(material.periods) or (recognised is not None and _is_misread(recognised.mapping))
    if recognised is not None and not is_misread and _can_be_believed(recognised.mapping.tables, attempt):
        mapping = recognised.mapping
        catalogue = Catalogue(material.preparer, recognised.blocks, mapping.tables)
        proposed = proposed_by(mapping, catalogue)
        options = replace(mapping.settings, capacity=options.capacity or mapping.capacities_in_words)
        if attempt.is_unsure_of("per_unit"):
            proposed = replace(proposed, is_complete=False)
    else:
        catalogue = Catalogue(material.preparer, blocks, [])
    if attempt.instance is not None and proposed.answers and not attempt.is_unsure_of("sense"):
        options = replace(options, sense=options.sense or _stated_sense(attempt, proposed))
    proposed = with_options(proposed, options)
    material.tables = catalogue.tables
    material.proposed = proposed.answers
    material.proposed["way"] = "columns" if is_misread or _goes_by_columns(material, proposed) else "as_read"
    return material


def _is_understood(attempt: Attempt) -> bool:
    """It is sure, or is a grid that all the other tables are about. Days along its top are then no periods."""
    if attempt.instance is None or attempt.recognised is None:
        return False
    main, *others = attempt.recognised.mapping.tables
    is_all_used = not any(table.kind == Kind.IGNORE and _may_be_a_side(table) for table in others)
    return attempt.report.sure or (main.is_grid and is_all_used and _hang_together(main, others, attempt))


def _stated_sense(attempt: Attempt, proposed: Proposed) -> Sense | None:
    """That of a problem without values says nothing about those that the user will choose."""
    return attempt.instance.sense if attempt.instance is not None and "goal" in proposed.answers else None


def _can_be_believed(tables: Sequence[Table], attempt: Attempt) -> bool:
    """A wrong proposal would hide what the steps suggest by themselves."""
    main, *others = tables
    if main.kind == Kind.IGNORE:
        return False
    if others and attempt.refusal is not None and not attempt.questions:
        return False
    if not others or attempt.report.shape == "choices" or (attempt.instance is not None and attempt.report.sure):
        return True
    return not (main.is_grid or main.kind == Kind.PAIRS) or _hang_together(main, others, attempt)


def _is_misread(mapping: TableMapping) -> bool:
    """The steps do better by themselves."""
    is_of_lists = not mapping.tables[0].is_grid
    return _takes_a_period_for_the_size(mapping.tables) or (is_of_lists and bool(misread_loads(mapping)))


def _takes_a_period_for_the_size(tables: Sequence[Table]) -> bool:
    """Recognition knows no periods. It guesses that Week 1 is the size, and that the other weeks are measures."""
    main, *others = tables
    elsewhere = {match_key(line.heading) for table in others for line in table.columns}
    shared = [line for line in main.columns if match_key(line.heading) in elsewhere]
    periods = [line for line in shared if likely.may_name_a_period(line.heading)]
    return len(periods) > 1 and any(line.role == Role.SIZE and line.is_in_doubt for line in periods)


def _hang_together(main: Table, others: Sequence[Table], attempt: Attempt) -> bool:
    """A list with many columns of numbers may pass for a grid, but then the other tables are not about its lines."""
    names = {side: _names_in(main, side) for side in (Role.JOB, Role.AGENT)}
    stands_alone = attempt.instance is not None and (
        main.is_grid or any(line.role == Role.VALUE for line in main.columns)
    )
    for table in others:
        if table.kind == Kind.IGNORE and not stands_alone and _may_be_a_side(table):
            return False
        if table.kind in (Kind.JOBS, Kind.AGENTS):
            own = _names_in(table, table.side)
            known = names[Role(table.side)]
            if len(own) < likely.MOSTLY * len(table.members):
                return False
            if max(likely.share_among(own, known), likely.share_among(known, own)) < likely.MOSTLY:
                return False
    return True


def _may_be_a_side(table: Table) -> bool:
    return len(table.rows) > 2 and len(table.columns) > 1


def _names_in(table: Table, side: str) -> set[str]:
    if table.kind == Kind.PAIRS:
        columns = [index for index, line in enumerate(table.columns) if line.role == side]
        return {match_key(table.sheet.rows[row][column]) for column in columns for row in table.members}
    return {match_key(line.name) for line in (*table.rows, *table.columns) if line.role == side}


def _goes_by_columns(material: Material, proposed: Proposed) -> bool:
    """Nothing that recognition understood may be lost on the way."""
    attempt = material.as_given
    if not material.tables:
        return False
    is_of_columns = attempt.report.shape in ("list", "choices")
    if attempt.instance is None:
        is_about_the_layout = "jobs.table" not in proposed.answers or any(map(attempt.is_unsure_of, _ABOUT_THE_LAYOUT))
        has_several_tables = sum(not table.source for table in material.tables) > 1
        if "jobs.table" in proposed.answers and attempt.is_unsure_of("size_factor"):
            return False
        return (has_several_tables and is_about_the_layout) or (is_of_columns and _says_all(material, proposed))
    if is_of_columns and not attempt.report.sure:  # The steps may well suggest more than recognition found.
        return _says_all(material, proposed)
    return proposed.is_complete and _builds_the_same(material)


def _guesses(material: Material) -> dict[str, str]:
    """What recognition went on with, where the steps ask."""
    return {"room": "size"} if material.proposed.get("room") == "" else {}


def _says_all(material: Material, proposed: Proposed) -> bool:
    """An answer that no gap takes would be lost."""
    if not proposed.is_complete:
        return False
    setup = steps_from_columns(material, _guesses(material))
    taken = {gap.name: gap.value for step in setup.steps for gap in step.gaps()}
    if "goal" in proposed.answers:
        taken["sense"] = json.loads(setup.options["recipe"])["sense"]
    wanted = {name: text for name, text in proposed.answers.items() if text and name not in _MAY_GO_UNUSED}
    return all(taken.get(name, text if name == "sense" else "") == text for name, text in wanted.items())


def _builds_the_same(material: Material) -> bool:
    instance = material.instance
    if instance is None or instance.allowed.size > _MOST_PAIRS_COMPARED:
        return False
    answers = {**_guesses(material), "sense": instance.sense}
    for gap in ("jobs.name.2", "agents.name.2"):  # A title beside each code changes no plan.
        answers[gap] = material.proposed.get(gap, "")
    if not material.report.sure:  # What the last step suggests for a column that was left out loses nothing.
        last_step = steps_from_columns(material, answers).steps[-1]
        meanings = [gap.name for gap in last_step.gaps() if is_about_a_column(gap)]
        answers |= {name: "" for name in meanings if name not in material.proposed}
    setup = steps_from_columns(material, answers)
    try:
        return are_the_same_problem(material.read(setup.options).instances[0], instance)
    except InputError:
        return False
