"""Findings as a reviewer reads them, and the evidence for values and findings."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from kapma.models import Finding
from kapma.models import Passage as Quoted
from kapma.parsers.layout.document import Document, Span
from kapma.parsers.layout.values import DATE_SHAPE, date_of
from kapma.parsers.phrasebook.additions import Taught
from kapma.parsers.phrasebook.passages import MatchedPassage
from kapma.parsers.phrasebook.statements import Heading, Part, Row

from .statements import Cite, Remark

_LONGEST_QUOTE = 300
_MAX_FINDINGS = 40
_GRAVEST = ("withdrawal", "correction", "update", "cut_off")


class Unknown(NamedTuple):
    """A passage that no form matches. `part` is the part of the circular that it stands in."""

    span: Span
    part: Part
    quoted: Quoted


def parts_of(passages: Sequence[MatchedPassage], text: str) -> list[Part]:
    """The part of the circular that each passage stands in. The table ends at the first sentence."""
    parts: list[Part] = []
    part: Part = "other"
    for passage in passages:
        if part == "table" and passage.ending != "line" and text[passage.end - 1] in ".:":
            part = "other"
        for statement, _, _ in passage.phrases if passage.ending == "line" else ():
            if isinstance(statement, Heading) and statement.part not in ("other", "title"):
                part = statement.part
            elif isinstance(statement, Row) and part == "other" and statement.row == "rulebook":
                part = "table"
        parts.append(part)
    return parts


def _quote(text: str) -> str:
    return f"“{text[:_LONGEST_QUOTE]}{'…' if len(text) > _LONGEST_QUOTE else ''}”"


def _marked(runs: list[tuple[str, bool]]) -> str:
    return _quote(" ".join(f"[{words}]" if differs else words for words, differs in runs))


def unknown_finding(unknown: Unknown) -> Finding:
    quoted, part = unknown.quoted, unknown.part
    codes = {"procedure": "formula_unknown", "formula": "formula_unknown", "table": "table_row_unread"}
    code = "procedure_unknown" if part in ("options", "futures") else codes.get(part, "sentence_unknown")
    lead = "This passage is not understood"
    day = re.search(rf"\b{DATE_SHAPE}", quoted.text)
    if day and day[0][0].isdigit() and not date_of(day[0]) and code == "sentence_unknown":
        code, lead = "date_unread", "The date cannot be read"
    message = f"{lead}: {_quote(quoted.text)}"
    if quoted.nearest:
        ours, known = quoted.differences()
        differing = ", ".join(f"“{words}”" for words, differs in ours if differs)
        message += f" The nearest known wording is {_marked(known)}" + (
            f"; it lacks {differing[:_LONGEST_QUOTE]}." if differing else ""
        )
    return Finding(code=code, severity="review", message=message, passage=quoted)


def taught_finding(quoted: Quoted, taught: Taught) -> Finding:
    when = f" on {taught.on}" if taught.on else ""
    message = f"Marked by {taught.by}{when} as changing nothing: {_quote(quoted.text)}"
    return Finding(code="passage_taught", severity="note", message=message, passage=quoted)


def remark_finding(remark: Remark, document: Document) -> Finding:
    text = document.text[slice(*remark.span)].strip() if remark.span else None
    return Finding(
        code=remark.code,
        severity=remark.severity,
        field=remark.field,
        message=f"{remark.message}: {_quote(text)}" if text else f"{remark.message}.",
        passage=Quoted(text=text) if text and remark.teachable else None,
        decimals=remark.decimals,
    )


def ordered(
    found: Iterable[tuple[Finding, Span | None]], cites: Iterable[Cite]
) -> tuple[tuple[Finding, ...], dict[str, Span]]:
    """The findings with the gravest first, and the evidence.

    A doubt about the words that a term was read from belongs to that term's field.
    """
    evidence = dict(cites)
    ranked = sorted(found, key=lambda item: (item[0].severity == "note", item[0].code not in _GRAVEST))
    findings: list[Finding] = []
    for finding, span in ranked:
        if span and finding.field is None and finding.severity == "review":
            inside = (
                name for name, at in evidence.items() if name.startswith("actions.") and span[0] <= at[0] < span[1]
            )
            finding = finding.model_copy(
                update={"field": next((name for name in inside if not name.endswith("type")), None)}
            )
        if finding not in findings and (len(findings) < _MAX_FINDINGS or finding.passage or finding.severity == "note"):
            if span:
                evidence[f"findings.{len(findings)}"] = span
            findings.append(finding)
    return tuple(findings), evidence
