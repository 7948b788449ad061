"""`kapma adjust`."""

from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kapma.cli import options
from kapma.cli.formats import Format
from kapma.cli.options import text_option
from kapma.cli.wording import in_flags

if TYPE_CHECKING:
    from kapma.cli.display import Screen
    from kapma.models import Adjustment, Finding


def adjust(
    notice: Annotated[
        Path | None,
        typer.Argument(metavar="[NOTICE]", help="A circular or its result JSON; with --db, an id, ISIN or file name."),
    ] = None,
    close: options.CloseOption = None,
    series: Annotated[Path | None, text_option("CSV, xlsx, xls or ods with the series to adjust.", "FILE")] = None,
    product: options.ProductOption = None,
    ex_date: options.ExDateOption = None,
    regular_dividend: options.RegularOption = None,
    other_close: options.OtherCloseOption = None,
    r_factor: Annotated[
        list[str] | None, text_option("Apply this R-factor instead of computing one; ISIN=NUMBER per class.", "NUMBER")
    ] = None,
    size_rule: options.SizeRuleOption = None,
    decimal_mark: options.DecimalMarkOption = None,
    fx: options.FxOption = None,
    ecb_file: options.EcbFileOption = None,
    market: options.MarketOption = None,
    last_cum_day: options.CumDayOption = None,
    db: Annotated[
        Path | None, text_option("Take the notice from this archive, with any approved corrections.", "FILE")
    ] = None,
    request: Annotated[Path | None, text_option("Take an AdjustmentRequest instead of a notice.", "FILE")] = None,
    emit_request: Annotated[
        bool, typer.Option("--emit-request", help="Write the AdjustmentRequest instead of computing.")
    ] = False,
    engine: Annotated[
        str | None, text_option("Another engine: an entry point's name, or module:callable.", "NAME")
    ] = None,
    phrasebook: options.PhrasebookOption = None,
    format: options.FormatOption = None,
    output: options.OutputOption = None,
) -> None:
    """Compute the R-factor and the new contracts. A notice that is not ok, or whose procedure is in doubt, is refused.

    kapma adjust circular.pdf --close "EUR 46,30" --series series.csv -o adjusted.xlsx

    kapma adjust --request request.json --format json
    """
    flags = dict(locals())
    from kapma import engine as engines
    from kapma.cli import terms
    from kapma.cli.output import Output, tell
    from kapma.engine.builtin import for_another_engine
    from kapma.models import KapmaError
    from kapma.models.result import doubts
    from kapma.tables.series import adjustment_tables, with_series

    out = Output(format, output, [notice, series, request, ecb_file, db, *(phrasebook or ())])
    if notice and not request:
        wanted = terms.request_of(terms.load_result(notice, db, phrasebook), r_factor)
    elif request and not notice:
        if phrasebook:
            raise KapmaError("bad_option", "--phrasebook needs a circular, not --request.")
        wanted = terms.load_request(request)
    else:
        raise KapmaError("bad_option", "Give either a NOTICE or --request FILE.")
    wanted = terms.with_flags(wanted, flags)
    if series:
        wanted = with_series(wanted, options.content(series), str(series), options.mark_of(decimal_mark))
    rates = terms.ecb_rates(ecb_file)
    if emit_request:
        wanted = in_flags(for_another_engine(wanted, rates))
        out.write_json(wanted)
        _tell_findings(wanted.findings)
        raise typer.Exit(bool(doubts(wanted.findings)))
    if engine:
        answer = engines.run_engine(engines.load_engine(engine), for_another_engine(wanted, rates))
    else:
        answer = engines.adjust(wanted, rates)
    if db and notice and answer.series:
        terms.refuse_logged(db, notice, wanted, answer)
    answer = in_flags(answer)
    if out.format is Format.json and answer.series:
        out.write_bytes(_json_by_rows(answer))
    else:
        out.write(
            answer.series or [answer],
            lambda: adjustment_tables(answer),
            lambda screen: show_adjustment(screen, answer),
            answer,
        )
    if out.format is not Format.table or output:
        _tell_findings(answer.findings)
    if output:
        tell(
            f"Wrote {output}: R-factor {_factor(answer)}, {sum(row.adjusted for row in answer.series)} series adjusted."
        )
    raise typer.Exit(bool(doubts(answer.findings)))


def _json_by_rows(answer: "Adjustment") -> bytes:
    """In one piece, the JSON of a long book would be in memory three times over."""
    frame = answer.model_copy(update={"series": ()}).model_dump_json(indent=2)
    before, _, after = frame.partition('\n  "series": []')
    text = BytesIO()
    text.write(f'{before}\n  "series": ['.encode())
    for index, row in enumerate(answer.series):
        text.write(b"," * bool(index) + f"\n{row.model_dump_json(indent=2)}".replace("\n", "\n    ").encode())
    text.write(f"\n  ]{after}\n".encode())
    return text.getvalue()


def _tell_findings(findings: "tuple[Finding, ...]") -> None:
    from kapma.cli.output import tell

    for finding in findings:
        tell(f"{'note' if finding.severity == 'note' else 'warning'}: {finding.message}")


def _factor(answer: "Adjustment") -> str:
    factors = {f" for {one.isin}": one.r_factor for one in answer.classes} or {"": answer.r_factor}
    return ", ".join(("none" if factor is None else f"{factor:f}") + whose for whose, factor in factors.items())


def show_adjustment(screen: "Screen", answer: "Adjustment") -> None:
    from kapma.cli.display import show_findings
    from kapma.models.actions import words
    from kapma.tables.formats.output import as_text

    is_basket = any(step.name == "basket" for step in answer.steps)
    outcome = "a basket, without an R-factor" if is_basket else f"R-factor {_factor(answer)}"
    screen.line(f"{answer.company}: {outcome}" if answer.company else outcome, "bold")
    screen.columns(None, [(step.name, step.value, step.explanation) for step in answer.steps], dim_last=True)
    if answer.series:
        moving = ("strike", "size", "version", "settlement_price")
        several = len(answer.classes) > 1
        rows = [
            [
                f"{row.product} → {row.new_code}" if row.new_code else row.product,
                " ".join(
                    filter(None, (row.expiry, row.call_put, "LEPO" * bool(row.lepo), "flex" * bool(row.flexible)))
                ),
                *(
                    " → ".join(map(as_text, dict.fromkeys((getattr(row.old, name), getattr(row, name))))).strip()
                    for name in moving
                ),
                *[as_text(row.r_factor)] * several,
                row.remark
                or (row.delivers and f"delivers {row.delivers}")
                or (f"equalisation ≈ {row.equalisation_estimate}" if row.equalisation_estimate is not None else ""),
            ]
            for row in answer.series
        ]
        screen.line()
        screen.columns(["product", "series", *map(words, moving), *["R-factor"] * several, ""], rows)
    screen.line()
    for successor in answer.successors:
        screen.line(f"  successor: {words(successor.kind)}, size {successor.size} {successor.code or ''}".rstrip())
    show_findings(screen, answer.findings)
