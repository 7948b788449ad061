"""Scores a folder of documents against label files or the rows of a label sheet."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from kapma.models import KapmaError, Result
from kapma.models.text.label import Label
from kapma.parsers import Item
from kapma.parsers.files.containers import is_pdf
from kapma.parsers.inputs import is_label, items_of, printable, read_file, walk

from .labels import mistakes, read_label
from .scoring import Score

Reader = Callable[[Iterable[Item]], Iterable[Result]]

_DOCUMENT_ENDINGS = (".pdf", ".txt", ".htm", ".html", ".zip", ".eml", ".msg", ".mbox", ".p7m", "winmail.dat")


def documents_in(folder: Path, labelled: Callable[[str], bool] = lambda path: False) -> list[str]:
    """The folder's documents. A README or a series file beside them is none, unless it has a label."""
    paths = (path for path in walk([folder]) if not is_label(path))
    return [path for path in paths if path.lower().endswith(_DOCUMENT_ENDINGS) or labelled(path) or _is_pdf(path)]


def _is_pdf(path: str) -> bool:
    try:
        return is_pdf(read_file(path))
    except KapmaError:
        return False


def name_in(folder: Path, source: str) -> str:
    return source.removeprefix(os.path.join(printable(str(folder)), "")).replace(os.sep, "/")


def _results(paths: list[str], read: Reader) -> list[Result]:
    return list(read(item for path in paths for item in items_of(path)))


def validate_files(folder: Path, read: Reader) -> Score:
    """Scores a folder in which NAME.json labels the document NAME.* beside it."""
    score = Score()
    files = {path[:-5]: path for path in walk([folder], with_labels=True) if is_label(path)}
    documents = documents_in(folder, lambda path: os.path.splitext(path)[0] in files)
    stems = {os.path.splitext(path)[0] for path in documents}
    score.problems += [(path, "label without a document") for stem, path in files.items() if stem not in stems]
    labels = {stem: label for stem, path in files.items() if stem in stems and (label := _load(path, score))}
    score.problems += [
        (path, "document without a label") for path in documents if os.path.splitext(path)[0] not in files
    ]
    labelled = {printable(path): label for path in documents if (label := labels.get(os.path.splitext(path)[0]))}
    by_file = defaultdict(list)
    for result in _results([path for path in documents if printable(path) in labelled], read):
        source = result.source
        while source not in labelled:
            source = source.rpartition("!")[0]
        by_file[source].append(result)
    for path, results in by_file.items():
        if len(results) == 1:
            score.add(results[0], labelled[path])
        else:
            score.problems.append((path, f"one label for {len(results)} documents; label them in a sheet (--labels)"))
    return score


def _load(path: str, score: Score) -> Label | None:
    try:
        label = read_label(read_file(path))
    except (ValueError, KapmaError, RecursionError) as error:
        score.problems.append((path, f"label cannot be read: {error}"))
        return None
    found = mistakes(label)
    score.problems += [(path, mistake) for mistake in found]
    return None if found else label


def validate_rows(folder: Path, labels: dict[str, Label | None], read: Reader) -> Score:
    """Scores a folder against a label sheet.

    `labels` go by the name in the sheet: a path below the folder, a file name, or one without its ending. None stands
    for a row whose mistakes the caller reports.
    """
    score = Score()
    results = _results(documents_in(folder, lambda path: os.path.basename(path) in labels), read)
    by_name = defaultdict(set)
    for index, result in enumerate(results):
        base = result.source.replace("!", "/").replace(os.sep, "/").rpartition("/")[2]
        for name in (result.source, name_in(folder, result.source), base, os.path.splitext(base)[0]):
            by_name[_loosely(name)].add(index)
    unlabelled = set(range(len(results)))
    for name, label in labels.items():
        exact = [index for index, result in enumerate(results) if name_in(folder, result.source) == name]
        fits = exact or sorted(by_name[_loosely(name)] or by_name[_loosely(name).rpartition("/")[2]])
        if len(fits) != 1:
            score.problems.append(
                (name, "label fits several documents; give its path" if fits else "label without a document")
            )
        elif fits[0] not in unlabelled:
            score.problems.append((name, "second label for one document"))
        elif label != {}:
            unlabelled.remove(fits[0])
            if label:
                score.add(results[fits[0]], label)
    score.problems += [(results[index].source, "document without a label") for index in sorted(unlabelled)]
    return score


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().replace("\\", "/")
