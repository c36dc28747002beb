"""Reading problems from files: bytes, then sheets of cells, then a draft of raw cells, then an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath

from ..errors import InputError
from ..instance import Instance
from .account import Account
from .delimited import read_delimited, separator_of
from .limits import MOST_BYTES
from .native import read_json
from .options import Options
from .orlib import read_orlib
from .tables import read_tables
from .text import decode
from .workbooks import is_workbook, read_workbook

__all__ = ["MOST_BYTES", "Reading", "read"]


@dataclass(frozen=True)
class Reading:
    instances: list[Instance]
    account: Account

    @property
    def warnings(self) -> list[str]:
        return self.account.warnings


def read(content: bytes, filename: str, given: Mapping[str, str], account: Account | None = None) -> Reading:
    """The content decides the format, not the file's name. A caller's `account` also shows how far a refusal got."""
    if len(content) > MOST_BYTES:
        raise InputError("The file is past the limit of 25 MB.")
    options, account = Options.parse(given), account or Account()
    name = PurePath(filename).stem.strip()[:200] or "Problem"
    if is_workbook(content):
        return Reading([read_tables(read_workbook(content, account), name, options, account)], account)
    text = decode(content, options.encoding, account)
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if text[:1000].lstrip().startswith(("{", "[{", "[[")):
        return Reading([read_json(text, name, options, account)], account)
    if separator := separator_of(text):
        return Reading([read_tables([read_delimited(text, separator, account)], name, options, account)], account)
    return Reading(read_orlib(text, name, options, account), account)
