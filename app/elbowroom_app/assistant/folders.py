"""The folders that an assistant may read tables in. Every path that it gives passes through here."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from elbowroom.formats.bundles import is_litter
from elbowroom.model.errors import InputError, quoted
from elbowroom_app.errors import CannotStart

_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".txt", ".json", ".zip")
_MAX_LISTED = 5_000
_LONGEST_PATH = 300


class Folders:
    def __init__(self, folders: Sequence[Path], data: Path) -> None:
        """`data` is the server's own folder."""
        self.roots = [folder.expanduser().resolve() for folder in folders]
        self._data = data.expanduser().resolve()
        for root in self.roots:
            if not root.is_dir():
                raise CannotStart(f"{root} is not a folder.")

    def file(self, given: str) -> Path:
        """Links are followed before the check. What lies outside gets one refusal, whether it exists or not."""
        self._require_some()
        shown = quoted(given, _LONGEST_PATH)
        try:
            paths = list(dict.fromkeys((root / os.path.expanduser(given)).resolve() for root in self.roots))
            inside = list(filter(self._is_open, paths))
            found = [path for path in inside if path.is_file()]
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{shown} is not a path. Call show_file without one, for the files.") from None
        if not inside:
            roots = ", ".join(map(str, self.roots))
            raise InputError(
                f"{shown} may not be read. Only files under {roots} may, and no hidden ones. "
                "Ask the user to copy it there."
            )
        if not found:
            raise InputError(f"There is no file {shown}. Call show_file without a path, for the files.")
        if len(found) > 1:
            raise InputError(f"Several folders have {shown}. Give its whole path.")
        if found[0].suffix.lower() not in _ENDINGS:
            raise InputError(f"{shown} is no table. These are read: {', '.join(_ENDINGS)}.")
        return found[0]

    def tables(self) -> list[Path]:
        self._require_some()
        return list(islice(self._walk(), _MAX_LISTED))

    def _walk(self) -> Iterator[Path]:
        for root in self.roots:
            for folder, subfolders, names in os.walk(root):
                subfolders[:] = sorted(name for name in subfolders if not is_litter(name))
                for name in sorted(names):
                    path = Path(folder, name)
                    if path.suffix.lower() in _ENDINGS and self._is_open(Path(os.path.realpath(path))):
                        yield path

    def _is_open(self, path: Path) -> bool:
        """Hidden files and folders are where programs keep their secrets."""
        for root in self.roots:
            if path.is_relative_to(root) and not any(map(is_litter, path.relative_to(root).parts)):
                return not self._is_the_servers(path)
        return False

    def _is_the_servers(self, path: Path) -> bool:
        """A user may keep the data among the tables, so only the server's own files are closed."""
        return path.parent == self._data and path.name.lower().startswith(
            ("elbowroom.db", "owner-token", "server.json")
        )

    def _require_some(self) -> None:
        if not self.roots:
            raise InputError("No folder may be read. Ask the user to name one: elbowroom mcp FOLDER.")
