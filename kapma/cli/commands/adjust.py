"""`kapma adjust`."""

from contextlib import AbstractContextManager, nullcontext
from io import BytesIO
from pathlib import Path
from typing import Annotated

import typer

from kapma.cli import options
from kapma.cli.adjustment_display import factors_in_words, show_adjustment
from kapma.cli.options import text_option
from kapma.cli.output import Format, Output, tell, tell_findings
from kapma.cli.wording import with_flags
from kapma.jobs import adjust as job
from kapma.jobs.figures import Figures
from kapma.jobs.files import optional_file, user_file
from kapma.jobs.json_files import load_request
from kapma.jobs.notices import Archived, notice_named
from kapma.jobs.wording import reworded
from kapma.models import Adjustment, AdjustmentRequest, KapmaError, Result
from kapma.models.result import doubts
from kapma.tables.series import adjustment_tables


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
    out = Output(format, output, [notice, series, request, ecb_file, db, *(phrasebook or ())])
    figures = Figures(
        close=close or (),
        regular_dividend=regular_dividend or (),
        r_factor=r_factor or (),
        other_close=other_close,
        product=product or (),
        ex_date=ex_date,
        last_cum_day=last_cum_day,
        market=market,
        size_rule=options.rule_of(size_rule),
        fx=fx or (),
    )
    with _terms(notice, request, db, phrasebook or []) as terms:
        mark = options.mark_of(decimal_mark)
        inputs = job.AdjustInputs(terms, figures, optional_file(series), mark, optional_file(ecb_file))
        if emit_request:
            wanted = reworded(job.emit_request(inputs), with_flags)
            out.write_json(wanted)
            tell_findings(wanted.findings)
            raise typer.Exit(bool(doubts(wanted.findings)))
        answer = reworded(job.adjust(inputs, engine), with_flags)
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
        tell_findings(answer.findings)
    if output:
        adjusted = sum(row.adjusted for row in answer.series)
        tell(f"Wrote {output}: R-factor {factors_in_words(answer)}, {adjusted} series adjusted.")
    raise typer.Exit(bool(doubts(answer.findings)))


def _json_by_rows(answer: Adjustment) -> bytes:
    """Writes the JSON row by row: in one piece, a long book would be in memory three times over."""
    frame = answer.model_copy(update={"series": ()}).model_dump_json(indent=2)
    before, _, after = frame.partition('\n  "series": []')
    text = BytesIO()
    text.write(f'{before}\n  "series": ['.encode())
    for index, row in enumerate(answer.series):
        text.write(b"," * bool(index) + f"\n{row.model_dump_json(indent=2)}".replace("\n", "\n    ").encode())
    text.write(f"\n  ]{after}\n".encode())
    return text.getvalue()


def _terms(
    notice: Path | None, request: Path | None, db: Path | None, phrasebook: list[Path]
) -> AbstractContextManager[Result | Archived | AdjustmentRequest]:
    if notice and not request:
        return notice_named(notice, db, phrasebook)
    if notice or not request:
        raise KapmaError("bad_option", "Give either a NOTICE or --request FILE.")
    if phrasebook:
        raise KapmaError("bad_option", "--phrasebook needs a circular, not --request.")
    return nullcontext(load_request(user_file(request)))
