"""Several files that came as one upload are called after the first. That of the jobs makes a better title."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from elbowroom.formats.bundles import DAMAGED_ZIP
from elbowroom_app.storage.instances import Upload


def names_of_files(given: Upload) -> list[str]:
    """Without their endings. Empty for one file, and for a zip that has a name of its own."""
    if not given.filename.endswith(".zip"):
        return []
    try:
        with zipfile.ZipFile(io.BytesIO(given.content)) as archive:
            names = [PurePosixPath(path).stem for path in archive.namelist()]
    except DAMAGED_ZIP:
        return []
    return names if names[:1] == [given.filename.removesuffix(".zip")] else []


def file_of_the_jobs(names: Sequence[str], options: Mapping[str, str]) -> str:
    """Empty unless the options have a recipe, which must be sound, whose jobs come from one of these files."""
    if not names or not options.get("recipe"):
        return ""
    table = json.loads(options["recipe"].removeprefix("\ufeff")).get("jobs", {}).get("table")
    return table if table in names else ""
