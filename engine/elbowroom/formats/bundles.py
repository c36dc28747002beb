"""Several files as one upload: a zip. The limits hold for all that it unpacks to."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from elbowroom.formats.file_limits import MAX_BYTES, MAX_SHEETS
from elbowroom.model.errors import InputError, quoted

DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)
_OF_A_WORKBOOK = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}


class File(NamedTuple):
    name: str
    content: bytes


def bundled(files: Sequence[File]) -> File:
    """One file stays as it is."""
    if len(files) == 1:
        return files[0]
    members: list[File] = []
    for file in files:
        members += unbundled(file) or [file]
        _check_together([len(member.content) for member in members])
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, member in enumerate(members):  # Each in its own folder, since two may share a name.
            name = PurePosixPath(member.name.replace("\\", "/")).name.lstrip(".~")[-200:]
            archive.writestr(f"{number}/{name or 'file'}", member.content)
    return File(f"{PurePosixPath(files[0].name).stem}.zip", content.getvalue())


def unbundled(file: File) -> list[File] | None:
    """`None` for what is no zip, or is a workbook."""
    if not file.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if not _OF_A_WORKBOOK.isdisjoint(archive.namelist()):
                return None
            parts = [part for part in archive.infolist() if not part.is_dir() and not is_litter(part.filename)]
            _check_together([part.file_size for part in parts])
            if any(part.flag_bits & 1 for part in parts):
                raise InputError(f"{quoted(file.name)} is protected by a password. Send the files themselves.")
            if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
                raise InputError(f"{quoted(file.name)} is packed in an unusual way. Send the files themselves.")
            if not parts:
                raise InputError("The zip is empty.")
            return [File(PurePosixPath(part.filename).name, archive.open(part).read(MAX_BYTES + 1)) for part in parts]
    except InputError:
        raise
    except DAMAGED_ZIP:
        return None  # The reader of workbooks says that it is damaged.


def is_litter(path: str) -> bool:
    """What macOS, Windows and Excel leave beside a user's files."""
    name = PurePosixPath(path).name
    return path.startswith("__MACOSX/") or name.startswith((".", "~$")) or name in ("Thumbs.db", "desktop.ini")


def _check_together(sizes: Sequence[int]) -> None:
    if len(sizes) > MAX_SHEETS:
        raise InputError(f"{len(sizes):,} files are past the limit of {MAX_SHEETS}.")
    if sum(sizes) > MAX_BYTES:
        raise InputError("The files together, unpacked, are past the limit of 25 MB.")
