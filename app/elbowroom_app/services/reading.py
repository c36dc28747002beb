"""Reading a stored file. Beside the reader's options, it may have three of ours."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace

from elbowroom import formats
from elbowroom.formats import Reading
from elbowroom.formats.options import Options
from elbowroom.formats.report import CONFIRMED, ImportReport
from elbowroom.model.renames import Renames
from elbowroom_app.services.titles import file_of_the_jobs, names_of_files
from elbowroom_app.storage.instances import Upload

# The key of the run whose next version the file is.
FOLLOWS = "follows"
# What its owner has said about renamed jobs and agents, as JSON.
RENAMES = "renames"
# What the set-up steps were told: a `KeptSetup`.
SETUP = "setup"
# Either says what a file's tables mean. They are too long for an address, and stay with the stored file.
MEANINGS = ("mapping", "recipe")
# As one of those options: read the file without the one that came with it.
WITHOUT = "none"


def read_upload(given: Upload, options: Mapping[str, str], report: ImportReport | None = None) -> Reading:
    for_reader = for_the_reader(given, options)
    recipe = Options.parse(for_reader).recipe
    upload = formats.Upload(given.content, given.filename, recipe, is_a_next_version=FOLLOWS in given.options)
    reading = formats.read_upload(upload, for_reader, report)
    # Only after the set-up steps, since programs rely on the names that their uploads get.
    if SETUP in options and (title := file_of_the_jobs(names_of_files(given), for_reader)):
        reading.instances[0] = replace(reading.instances[0], name=title)
    return reading


def for_the_reader(given: Upload, options: Mapping[str, str]) -> dict[str, str]:
    """A mapping or a recipe that came with the file stays with it, unless the options have another, or `none`."""
    ours = [FOLLOWS, SETUP]
    if FOLLOWS in given.options:
        ours.append(RENAMES)
        renames_in(options)  # They are refused here, with the other options, if they cannot be read.
    for_reader = {name: text for name, text in options.items() if name not in ours}
    for name in MEANINGS:
        text = options.get(name) or given.options.get(name, "")
        for_reader[name] = "" if text == WITHOUT else text
    return for_reader


def with_confirmed(options: Mapping[str, str], keys: Collection[str]) -> dict[str, str]:
    """With these doubts settled too."""
    if not keys:
        return dict(options)
    all_keys = dict.fromkeys([*options.get(CONFIRMED, "").split(","), *keys])
    return {**options, CONFIRMED: ",".join(filter(None, all_keys))}


def followed_key(given: Upload) -> int | None:
    return int(given.options[FOLLOWS]) if FOLLOWS in given.options else None


def renames_in(options: Mapping[str, str]) -> Renames:
    try:
        given = json.loads(options.get(RENAMES) or "{}")
    except (ValueError, RecursionError):
        given = None
    return Renames.from_json(given)


def shown_options(options: Mapping[str, str]) -> dict[str, str]:
    """Without those that stay with the stored file: the run that it follows, and a mapping or a recipe."""
    shown = dict(options)
    shown.pop(FOLLOWS, None)
    for name in MEANINGS:
        if shown.get(name) != WITHOUT:
            shown.pop(name, None)
    return shown
