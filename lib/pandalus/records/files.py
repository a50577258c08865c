"""A file's bytes, unpacked within the limits, and what kind of file they are."""

import gzip
import io
import zlib
from pathlib import PurePosixPath
from typing import IO, Literal
from zipfile import BadZipFile, ZipFile

from pandalus import limits
from pandalus.errors import InputError, suggestion
from pandalus.records.source import File

Kind = Literal["text", "xlsx", "workbook", "parquet"]
"""A "workbook" is xls, xlsb or ods."""

_NOT_TABLES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"II*\0": "a picture",
    b"{\\rtf": "a rich-text document",
    b"SQLite format 3": "an SQLite database or a GeoPackage",
    b"\0\x01\0\0Standard ": "an Access database",
    b"\0" * 12 + b"\xc2\xea\x81\x60": "a SAS data set",
    b"HEADER RECORD*******": "a SAS transport file",
    b"RDX2\n": "an R data file",
    b"RDX3\n": "an R data file",
    b"X\n\0\0\0": "an R data file",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"\x89HDF": "an HDF or NetCDF file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"ARROW1": "a Feather file",
    b"\0\0\x27\x0a": "a shapefile",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"version https://git-lfs": "a Git LFS pointer",
}
_NOT_TABLE_TEXT = {
    (b"<!doctype html", b"<html", b"<table"): "a web page",
    (b"<?xml",): "an XML document",
    (b'{"', b"{\n", b"{\r", b"[{", b"[\n", b"[\r"): "a JSON file",
}
_NOT_TABLE_PARTS = {"word/document.xml": "a Word document", "ppt/presentation.xml": "a presentation"}
_NOT_TABLE_SUFFIXES = {".dbf": "a dBase table", ".doc": "a Word document", ".mat": "a MATLAB file"}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")


def read_content(source: File) -> tuple[bytes, Kind, str | None]:
    """The table's bytes, their kind, and the sheet that is still to be found in them."""
    try:
        content, sheet = source.existing_path().read_bytes(), source.sheet
    except OSError as error:
        raise InputError(f"{source.name}: cannot be read ({error.strerror}).") from None
    try:
        if content.startswith(b"\x1f\x8b"):
            content = _within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)), source)
        if content.startswith(b"PK\x03\x04") and not _office_kind(content, source):
            content, sheet = _member(ZipFile(io.BytesIO(content)), source)
        kind = content.startswith(b"PK\x03\x04") and _office_kind(content, source)
    except (BadZipFile, OSError, EOFError, zlib.error):
        raise InputError(f"{source.name}: this workbook or archive is damaged.") from None
    except RuntimeError:
        raise InputError(f"{source.name}: this archive is locked, or packed in an unknown way. Unpack it.") from None
    return content, kind or _plain_kind(content, source), sheet


def _refusal(source: File, what: str) -> InputError:
    return InputError(f"{source.name}: this is {what}, which cannot be read as a table. Export it as CSV or .xlsx.")


def _too_large(source: File) -> InputError:
    return InputError(f"{source.name}: unpacked, the file is over the limit of {limits.FILE_BYTES:,} bytes.")


def _within_limit(stream: IO[bytes] | gzip.GzipFile, source: File) -> bytes:
    if len(content := stream.read(limits.FILE_BYTES + 1)) > limits.FILE_BYTES:
        raise _too_large(source)
    return content


def _office_kind(content: bytes, source: File) -> Kind | None:
    """Workbooks are zip files too. None for a plain archive."""
    archive = ZipFile(io.BytesIO(content))
    names = set(archive.namelist())
    if found := names & set(_NOT_TABLE_PARTS):
        raise _refusal(source, _NOT_TABLE_PARTS[found.pop()])
    if not names & {"[Content_Types].xml", "mimetype"}:
        return None
    if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
        raise _too_large(source)
    if "mimetype" in names and b"spreadsheet" not in archive.read("mimetype"):
        raise _refusal(source, "a text document")
    return "workbook" if names & {"mimetype", "xl/workbook.bin"} else "xlsx"


def _member(archive: ZipFile, source: File) -> tuple[bytes, str | None]:
    """The archive's only table, or the one that ``sheet`` names."""
    paths = [PurePosixPath(name) for name in archive.namelist()]
    tables = [one for one in paths if one.suffix.lower() in _TABLE_SUFFIXES and not one.name.startswith(".")]
    wanted = (source.sheet or "").casefold()
    named = [one for one in tables if wanted in (str(one).casefold(), one.name.casefold(), one.stem.casefold())]
    if not tables:
        raise _refusal(source, "an archive with no CSV file or workbook in it")
    if len(named or tables) > 1:
        hint = suggestion(wanted, tables)
        raise InputError(f'{source.name}: the archive holds several tables. Name one as "sheet".{hint}')
    return _within_limit(archive.open(str((named or tables)[0])), source), None if named else source.sheet


def _plain_kind(content: bytes, source: File) -> Kind:
    if what := _NOT_TABLE_SUFFIXES.get(source.path().suffix.lower()):
        raise _refusal(source, what)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return "parquet"
    if content[257:263] in (b"ustar\0", b"ustar ") or content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise _refusal(source, "a tar archive, or one archive inside another")
    opening = content[:100].removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    found = [what for mark, what in _NOT_TABLES.items() if content.startswith(mark)]
    if found := found or [what for marks, what in _NOT_TABLE_TEXT.items() if opening.startswith(marks)]:
        raise _refusal(source, found[0])
    return "text"
