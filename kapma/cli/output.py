"""Data to stdout or a file, messages to stderr."""

import io
import json
import os
import secrets
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import BinaryIO

from pydantic import BaseModel

from kapma.models import Finding, KapmaError
from kapma.tables.formats.output import Table, csv_text, table_bytes, xlsx_bytes

from .display import Screen, safe
from .wording import with_flags

_NOT_WRITTEN = ("xls", "xlsm", "ods", "doc", "docx", "pdf")
_LONGEST_LABEL = 64 * 1024


class Format(StrEnum):
    table = "table"
    json = "json"
    jsonl = "jsonl"
    csv = "csv"
    xlsx = "xlsx"


def tell(message: str) -> None:
    print(safe(message), file=sys.stderr, flush=True)


def tell_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        tell(f"{'note' if finding.severity == 'note' else 'warning'}: {with_flags(finding.message)}")


def _json(item: object, indent: int | None) -> str:
    if isinstance(item, BaseModel):
        return item.model_dump_json(indent=indent)
    return json.dumps(item, indent=indent, ensure_ascii=False, default=str)


def _precious(path: Path) -> str | None:
    """What a file is, if it cannot be an earlier output and would be hard to make again."""
    with path.open("rb") as file:
        start = file.read(_LONGEST_LABEL)
    if start.startswith(b"SQLite format"):
        return "an archive"
    beside_document = any(path.with_suffix(ending).exists() for ending in (".pdf", ".txt", ".html"))
    is_partial_result = (b'"notice"' in start or b'"status"' in start) and b'"schema_version"' not in start
    return "a label file" if path.suffix == ".json" and beside_document and is_partial_result else None


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Puts any failure to write down to the user's file."""
    try:
        yield
    except OSError as error:
        raise KapmaError("cannot_write", f"{path} cannot be written: {error.strerror or error}.") from error


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Opens a file for writing, so that it appears whole or not at all. One that exists keeps its permissions."""
    with _writing(path):
        target = Path(os.path.realpath(path))
        earlier = target.stat() if target.exists() else None
        staged = target.with_name(f".kapma-{secrets.token_hex(8)}.tmp")
        try:
            with open(staged, "xb", opener=partial(os.open, mode=0o600 if earlier else 0o666)) as file:
                yield file
            if earlier:
                _copy_permissions(earlier, staged)
            staged.replace(target)
        finally:
            with suppress(OSError):
                staged.unlink()


def _copy_permissions(earlier: os.stat_result, path: Path) -> None:
    mode = stat.S_IMODE(earlier.st_mode)
    if sys.platform != "win32" and path.stat().st_gid != earlier.st_gid:
        try:
            os.chown(path, -1, earlier.st_gid)
        except OSError:
            # What one group was allowed must not pass to another.
            mode &= ~stat.S_IRWXG
    # Some shares have no modes, and refuse to set one.
    with suppress(OSError):
        path.chmod(mode)


class Output:
    """Where a command's data goes. It is made before the work starts, so that a wrong -o fails at once."""

    def __init__(self, format: Format | None, path: Path | None, inputs: Iterable[Path | None] = ()) -> None:
        ending = path.suffix[1:].lower() if path else ""
        self.format = format or (Format(ending) if ending in list(Format) else Format.table)
        self.path = path
        if path is None and self.format is Format.xlsx:
            raise KapmaError("bad_option", "--format xlsx needs -o FILE.")
        if path and (path.is_dir() or not path.parent.is_dir()):
            raise KapmaError(
                "bad_option", f"-o {path}: {'it is a folder' if path.is_dir() else 'its folder does not exist'}."
            )
        if path and path.exists() and any(given and given.exists() and path.samefile(given) for given in inputs):
            raise KapmaError("bad_option", f"-o {path} would overwrite an input. Choose another name.")
        if ending in _NOT_WRITTEN:
            raise KapmaError(
                "bad_option", f"-o {path}: kapma writes no .{ending} files. Use .xlsx, .csv, .json or .txt."
            )
        if path and path.is_file() and (what := _precious(path)):
            raise KapmaError("bad_option", f"-o {path} would overwrite {what}. Choose another name.")

    @property
    def file_format(self) -> str:
        """For a book, which is no use as a terminal's table."""
        return "csv" if self.format is Format.table else self.format.value

    def beside(self, inputs: Iterable[Path | None]) -> "Output":
        """Where the positions go that belong to this book."""
        assert self.path
        return Output(self.format, self.path.with_name(f"{self.path.stem}-positions{self.path.suffix}"), inputs)

    @contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        if self.path is None:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif self.path.exists() and not self.path.is_file():
            with _writing(self.path), self.path.open("wb") as device:
                yield device
        else:
            with whole_file(self.path) as file:
                yield file

    def write_bytes(self, data: bytes) -> None:
        with self._opened() as file:
            file.write(data)

    def write_json(self, document: object) -> None:
        self.write_bytes(f"{_json(document, 2)}\n".encode())

    def write(
        self,
        records: Iterable[object],
        tables: Callable[[], list[Table]],
        show: Callable[[Screen], None],
        document: object = None,
    ) -> None:
        """Writes a report in the chosen format.

        `records` are the lines of jsonl. json is `document`, or else their list. CSV holds the first table.
        """
        if self.format is Format.json and document is not None:
            self.write_json(document)
        elif self.format in (Format.json, Format.jsonl):
            self._write_records(records)
        elif self.format is Format.csv:
            self.write_bytes(table_bytes(tables(), "csv") if self.path else csv_text(tables()[0]).encode())
        elif self.format is Format.xlsx:
            self.write_bytes(xlsx_bytes(tables()))
        else:
            self._show(show)

    def _write_records(self, records: Iterable[object]) -> None:
        with self._opened() as file:
            if self.format is Format.jsonl:
                file.writelines(f"{_json(record, None)}\n".encode() for record in records)
            else:
                file.write(b"[")
                file.writelines(
                    f"{',' if index else ''}\n{_json(record, 2)}".encode() for index, record in enumerate(records)
                )
                file.write(b"\n]\n")

    def _show(self, show: Callable[[Screen], None]) -> None:
        text = io.StringIO() if self.path else None
        show(Screen(text or sys.stdout))
        if text:
            self.write_bytes(text.getvalue().encode())
