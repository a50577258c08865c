"""Where records come from, and the mapping that reads an agency's export as it is."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pandalus import limits
from pandalus.errors import InputError, suggestion
from pandalus.parameters import Keys, Name
from pandalus.simulated import is_marked

BUILD_FOLDER = "PANDALUS_BUILD_FOLDER"
"""The environment variable by which a running notebook finds the report that is being built."""

SIMULATED_INPUT = "PANDALUS_SIMULATED_INPUT"
"""The environment variable that tells it that one of its inputs, table or not, is simulated."""

Value = bool | int | float | str | None


def as_list(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _text_keys(value: Any) -> Any:
    return {"" if k is None else str(k): v for k, v in value.items()} if isinstance(value, dict) else value


Values = Annotated[list[Value], BeforeValidator(as_list)]


class Filter(Keys):
    """Which values of one column keep a row. A bare value or list stands for ``is``."""

    one_of: Values | None = Field(None, alias="is")
    none_of: Values | None = Field(None, alias="not")
    min: float | None = None
    max: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_values(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"is": as_list(value)}


class Source(Keys):
    """One file, or one result table of another chapter. A bare path stands for ``file``."""

    file: str | None = None
    chapter: str | None = Field(None, pattern=r"^\w+$")
    table: str | None = Field(None, pattern=r"^\w+$")
    sheet: Name | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    missing: Values = []
    columns: dict[str, Name] = {}
    codes: dict[str, Annotated[dict[str, Value], BeforeValidator(_text_keys)]] = {}
    units: dict[str, str] = {}
    constants: dict[str, Value] = {}
    filter: dict[Name, Filter] = {}
    simulated: bool = False
    confidential: bool = False

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, value: Any) -> Any:
        if isinstance(value, str | Path):
            return {"file": str(value)}
        if not isinstance(value, dict | cls):
            raise ValueError('give a path, or a mapping with "file"')
        return value

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if bool(self.file) == bool(self.chapter) or bool(self.chapter) != bool(self.table):
            raise ValueError('give either "file", or "chapter" with "table"')
        return self

    @property
    def name(self) -> str:
        """What a message or a report calls it. It holds no folder of the builder's machine."""
        name = Path(self.file).name if self.file else f"{self.chapter}/{self.table}.csv"
        return f"{name} (sheet {self.sheet})" if self.sheet else name

    def path(self) -> Path:
        """The file to open. A relative path starts from the working folder."""
        if self.file:
            return Path(self.file).expanduser()
        if BUILD_FOLDER not in os.environ:
            raise InputError(
                f"{self.name}: another chapter's table is there only during a build. "
                "To explore, give the path of its CSV file in a built report."
            )
        folder = Path(os.environ[BUILD_FOLDER], "tables", str(self.chapter))
        if not (path := folder / f"{self.table}.csv").exists():
            written = sorted(table.stem for table in folder.glob("*.csv"))
            raise InputError(f'{self.chapter} wrote no table "{self.table}".{suggestion(self.table, written)}')
        return path

    def existing_path(self) -> Path:
        """The same, once it is seen to be a file of a size that may be read."""
        path = self.path()
        if not os.path.isfile(path):  # noqa: PTH113, since Path.is_file raises on an overlong name
            beside = [other.name for other in path.parent.glob("*.*")] if os.path.isdir(path.parent) else []  # noqa: PTH112
            hint = suggestion(path.name, sorted(beside))
            raise InputError(f"{self.file}: no such file.{hint if 'Did you' in hint else ''}")
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"{self.name}: the file is over the limit of {limits.FILE_BYTES:,} bytes.")
        return path

    def is_simulated(self) -> bool:
        """Whether the mapping, or a marker beside the file, says that the records are simulated."""
        return self.simulated or is_marked(self.path().parent)


Input = Annotated[list[Source], BeforeValidator(as_list), Field(min_length=1)]
"""A chapter's input: a path, a mapping, or a list of them whose rows are stacked."""
