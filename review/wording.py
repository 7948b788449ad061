"""Messages in the desk's words: fields for inputs, pages for commands, and no internal names."""

import re
from collections.abc import Collection

from kapma.models import Notice
from kapma.models.actions import ACTION_MODELS, terms_of
from kapma.models.choices import KINDS
from kapma.models.text.cells import CHOICES
from kapma.models.text.inputs import Input, worded
from kapma.models.text.product_terms import PRODUCT_TERMS
from kapma.models.text.wording import field_in_words

PASTED = "Eurex's result"
LABELS = {
    "close": "Closing price",
    "other_close": "Other share's closing price",
    "regular_dividend": "Regular dividend",
    "r_factor": "R-factor",
    "product": "Products",
    "ex_date": "Ex-date",
    "last_cum_day": "Last cum day",
    "market": "Home market",
    "fx": "Exchange rates",
    "decimal_mark": "Decimal mark",
    "ecb_file": "ECB rates file",
}
_TERMS = {term for name in ACTION_MODELS for term in terms_of(name)} | {"type", "ex_date", "close", "r_factor"}
_TERMS |= {*KINDS, *PRODUCT_TERMS, *PRODUCT_TERMS.values()}
_SINGLE = [name for name in (*Notice.model_fields, *CHOICES["status"]) if "_" in name]
# A quotation is the document's own text, and stays as it is.
_INTERNAL = re.compile(
    rf"“[^”]*”|(?<![\w./\\-])((?:actions|products|published|{'|'.join(ACTION_MODELS)})"
    rf"(?:\.(?:[0-9]+|schedule|instalments))*\.(?:{'|'.join(sorted(_TERMS))})|{'|'.join(_SINGLE)})(?![\w-]|\.\w)"
)
# Stored findings hold these very words.
_COMMANDS = {
    "`kapma ingest --reparse` has run": "it has been read again",
    "Run `kapma ingest --reparse`.": "Ask whoever looks after the archive to have it read again.",
    ": `kapma event answer`": " on the event's page",
    "in `kapma review`": "on the notice's page",
}
_LISTS_THEM = re.compile(r" `kapma [a-z ]+` (?:lists|shows) [^.]*\.")


def in_plain_words(message: str, lacking: Collection[str] = ()) -> str:
    """The message for a page, which has a field for each input but those that it is `lacking`."""

    def field(named: Input) -> str:
        if named.field in lacking or named.field not in LABELS:
            return f"--{named.field.replace('_', '-')} on the command line"
        # Each share class has a field of its own.
        example = named.example if named.field in ("fx", "product") else named.example.rpartition("=")[2]
        return f"“{LABELS[named.field]}” ({example})" if example else f"“{LABELS[named.field]}”"

    for name in lacking:
        message = message.replace(f" ({Input(name)} overrides)", "")
    for command, said in _COMMANDS.items():
        message = message.replace(command, said)
    message = _LISTS_THEM.sub("", worded(message, field))
    return _INTERNAL.sub(lambda found: field_in_words(found[1]) if found[1] else found[0], message)


def on_adjust_page(message: str) -> str:
    return in_plain_words(message, lacking=("ecb_file",))


def on_run_pages(message: str) -> str:
    return in_plain_words(message, lacking=("product", "ex_date", "last_cum_day", "market"))
