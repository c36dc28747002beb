"""Reads an upload again, for what its problem does not keep: the jobs' table whole, and wishes that were ruled out."""

from collections.abc import Mapping

from elbowroom.formats import with_saved_settings
from elbowroom.formats.options import Options
from elbowroom.formats.origins.definition import Origin
from elbowroom.formats.origins.of_mapping import origin_by_mapping
from elbowroom.formats.origins.of_recipe import origin_by_recipe
from elbowroom.formats.recipe_files import with_renamed_files
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.report import ImportReport
from elbowroom.formats.tables import recognise_tables
from elbowroom.formats.uploads import Upload
from elbowroom.formats.workbooks import is_workbook


def read_origin(content: bytes, filename: str, given: Mapping[str, str]) -> Origin | None:
    """It takes what `read` took. A file that holds a whole problem has no origin."""
    options = Options.parse(given)
    upload = Upload(content, filename, options.recipe)
    report = ImportReport()
    are_workbooks = all(is_workbook(file.content) for file in upload.files)
    if upload.recipe:
        recipe = parse_recipe(upload.recipe)
        sheets = with_renamed_files(upload.named_sheets(options, report), recipe, report)
        return origin_by_recipe(recipe, sheets, options, are_workbooks)

    options, saved = with_saved_settings(given)
    if upload.whole_problems(options, report):
        return None
    recognised = recognise_tables(upload.sheets(options, report), options, saved, report)
    return origin_by_mapping(recognised.mapping, are_workbooks)
