"""The options of `elbowroom serve`. Each is also a variable, such as ELBOWROOM_PORT."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import platformdirs
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from elbowroom_app.errors import CannotStart
from elbowroom_app.storage.location import DATABASE_FILE_NAME, misplaced_database, sqlite_url

# A scheme, then an IPv6 address in brackets or a host's name, and perhaps a port and a slash.
_ORIGIN = re.compile(r"https?://(\[[0-9a-f:.]+\]|[a-z0-9._-]+)(:\d{1,5})?/?")
_DEFAULT_PORTS = {"http": 80, "https": 443}
_PRINTABLE_ASCII = re.compile("[ -~]+")


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="ELBOWROOM_", env_ignore_empty=True, frozen=True)

    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(8000, ge=0, le=65535)
    data: Path = Field(default_factory=lambda: platformdirs.user_data_path("elbowroom"))
    workers: int | None = Field(None, ge=1, le=1024)
    database: str | None = None
    scheduler: str | None = None
    public_url: str | None = None
    browser: bool = True
    token: SecretStr | None = None  # No flag, since other users can read a command line

    @field_validator("public_url")
    @classmethod
    def _as_an_origin(cls, text: str | None) -> str | None:
        """As a browser writes it in `Origin`."""
        if text is None:
            return None
        origin = text.strip().lower()
        if not _ORIGIN.fullmatch(origin):
            raise ValueError("must be a scheme and a host with no path, such as https://plans.example.com")
        default_port = _DEFAULT_PORTS[urlsplit(origin).scheme]
        return origin.rstrip("/").removesuffix(f":{default_port}")

    @field_validator("token")
    @classmethod
    def _fit_for_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        if token is None:
            return None
        text = token.get_secret_value().strip()
        if not _PRINTABLE_ASCII.fullmatch(text):
            raise ValueError("must be printable ASCII, and not blank")
        return SecretStr(text)

    @classmethod
    def resolve(cls, **given: Any) -> "Config":
        """Options that are `None` come from the environment, or else from the defaults."""
        try:
            return cls(**{name: value for name, value in given.items() if value is not None})
        except ValidationError as error:
            problems = []
            for problem in error.errors():
                option = problem["loc"][0]
                reason = problem["msg"].removeprefix("Value error, ")
                problems.append(f"{option}: {reason}.")
            raise CannotStart(" ".join(problems)) from None

    @property
    def database_url(self) -> str:
        if self.database:
            return self.database
        file = self._file_in_data
        if os.path.exists(file):
            return sqlite_url(file)
        return sqlite_url(misplaced_database(file) or file)

    @property
    def database_notice(self) -> str | None:
        """What to tell someone who has a database outside the data folder."""
        file = self._file_in_data
        if self.database:
            return None
        misplaced = misplaced_database(file)
        if misplaced is None:
            return None
        if os.path.exists(file):
            return f"Using {file}. An earlier release used {misplaced} for this --data, so older runs may be there."
        return (
            f"Using {misplaced}, where an earlier release kept the runs of this --data. "
            f"To move them, stop the server and back up to {file}."
        )

    @property
    def token_text(self) -> str | None:
        return self.token.get_secret_value() if self.token else None

    @property
    def token_file(self) -> Path:
        """Where the owner's token is kept, if one was needed and none was given."""
        return self.data.expanduser() / "owner-token"

    @property
    def _file_in_data(self) -> Path:
        return self.data.expanduser().resolve() / DATABASE_FILE_NAME
