"""`kapma phrases`."""

from pathlib import Path
from typing import Annotated

import typer

from kapma.archive.reparse import catch_up
from kapma.archive.store import Store
from kapma.archive.teaching.lessons import history, standing
from kapma.archive.teaching.marking import exported
from kapma.archive.teaching.unknown_phrases import Phrase, unknown_phrases
from kapma.cli.display import Screen
from kapma.cli.options import DbOption, FormatOption, OutputOption, text_option
from kapma.cli.output import Output, tell
from kapma.jobs.files import open_archive, user_file
from kapma.models import KapmaError
from kapma.models.text.wording import counted
from kapma.parsers import read_additions, write_taught
from kapma.tables.formats.output import Cell, Table

_UNKNOWN = ("documents", "clears", "teachable", "code", "text", "general", "nearest", "examples")
_TAUGHT = ("text", "by", "at", "sha256", "taken_back_by", "taken_back_at")
_EXAMPLES = 3


def phrases(
    db: DbOption,
    taught: Annotated[
        bool, typer.Option("--taught", help="List the passages marked as changing nothing, and marks taken back.")
    ] = False,
    export: Annotated[
        Path | None, text_option("Write the taught passages as a file for --phrasebook, and stop.", "FILE")
    ] = None,
    format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """List the passages that were not understood, by how many documents each holds up.

    kapma phrases --db archive.db

    kapma phrases --db archive.db --export taught.txt
    """

    if export and (format or output):
        raise KapmaError("bad_option", "--export writes a phrasebook file, and takes neither --format nor -o.")
    out = Output(format, export or output, [db])
    with open_archive(db) as store:
        catch_up(store)
        if export:
            _export(store, out, export)
        elif taught:
            _list_taught(store, out)
        else:
            _list_unknown(store, out, db)


def _list_unknown(store: Store, out: Output, db: Path) -> None:

    found = unknown_phrases(store)
    rows = list(map(_row, found))
    records = (dict(zip(_UNKNOWN, row, strict=True)) for row in rows)
    out.write(records, lambda: [Table("phrases", _UNKNOWN, rows)], lambda screen: _show(screen, found))
    held = len({document for phrase in found for document in phrase.documents})
    advice = f" Decide on them with: kapma review --db {db}" if found else ""
    tell(f"{counted(len(found), 'unknown passage')}, holding up {counted(held, 'document')}.{advice}")
    if outdated := store.outdated() + store.outdated("needs_review"):
        tell(f"{outdated} documents read by kapma 0.1 are not counted until you run: kapma ingest --reparse --db {db}")


def _row(phrase: Phrase) -> tuple[Cell, ...]:
    passage = phrase.passage
    examples = " ".join(sha256[:12] for sha256 in list(phrase.documents.values())[:_EXAMPLES])
    counts = (len(phrase.documents), phrase.clears, passage.general is not None)
    return (*counts, phrase.code, passage.text, passage.general, passage.nearest, examples)


def _show(screen: Screen, found: list[Phrase]) -> None:
    for phrase in found:
        passage, count = phrase.passage, len(phrase.documents)
        scope = "can be taught" if passage.general else "can be marked only in each document"
        screen.parts(
            (f"{count} {'document' if count == 1 else 'documents'}", "bold"),
            (
                f"  the only doubt in {phrase.clears}; {scope}; as in {next(iter(phrase.documents.values()))[:12]}",
                "dim",
            ),
        )
        ours, known = passage.differences()
        lines = [("passage", ours, "yellow")]
        if passage.nearest:
            lines.append(("nearest", known, "green"))
        for label, runs, style in lines:
            marked = [(f" [{words}]", style) if differs else (f" {words}", "") for words, differs in runs]
            screen.parts((f"  {label} ", "dim"), *marked)
        screen.line()


def _list_taught(store: Store, out: Output) -> None:

    lessons = history(store)
    ended = {lesson.takes_back: (lesson.who, lesson.at) for lesson in lessons}
    rows = [
        (lesson.text, lesson.who, lesson.at, lesson.sha256, *ended.get(lesson.id, (None, None)))
        for lesson in lessons
        if lesson.takes_back is None
    ]

    def show(screen: Screen) -> None:
        shown = [
            (
                str(at)[:10],
                who,
                f"taken back by {undone}" if undone else sha256[:12] if sha256 else "all documents",
                text,
            )
            for text, who, at, sha256, undone, _ in rows
        ]
        if shown:
            screen.columns(["taught", "by", "holds for", "passage"], shown)

    out.write((dict(zip(_TAUGHT, row, strict=True)) for row in rows), lambda: [Table("taught", _TAUGHT, rows)], show)
    marked, taken_back = counted(len(rows), "passage"), counted(len(lessons) - len(rows), "mark")
    tell(f"{marked} marked as changing nothing; {taken_back} taken back.")


def _export(store: Store, out: Output, path: Path) -> None:

    if path.is_file() and not _is_export(user_file(path).data):
        raise KapmaError("bad_option", f"--export {path} holds more than an earlier export. Choose another name.")
    out.write_bytes(exported(store).encode())
    lessons = standing(history(store))
    single = sum(lesson.sha256 is not None for lesson in lessons)
    rest = f" {single} that hold for one document only stay in the archive." if single else ""
    tell(f"Wrote {path} with {len(lessons) - single} taught passages.{rest}")


def _is_export(data: bytes) -> bool:
    """Whether the file is only an earlier export. The firm's own forms must not be overwritten."""

    try:
        return not data or (data.startswith(write_taught(()).strip().encode()) and not read_additions(data, "").forms)
    except KapmaError:
        return False
