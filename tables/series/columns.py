"""The columns of a series file, and the headings they go by."""

from kapma.tables.formats.sheet import column_key

HEADINGS = {
    "product": "product prodid productid productcode produkt produktkürzel",
    "kind": "kind producttype prodtypid produktart",
    "expiry": "expiry expirationdate expiration maturity verfall fälligkeit",
    "call_put": "callput cntrclascod putcall cp",
    "strike": "strike cntrexerprc strikeprice exerciseprice basispreis ausübungspreis",
    "size": "size contractsize trdunt tradingunit kontraktgrösse kontraktgroesse",
    "version": "version cntrversno versionnumber versionsnummer",
    "settlement_price": "settlementprice previousdaysettlementprice dailysettlementprice abrechnungspreis "
    "settlementpreis",
    "open_interest": "openinterest oi",
    "lepo": "lepo lepoflg",
    "flexible": "flexible flex",
    "strike_decimals": "strikedecimals",
    "price_decimals": "pricedecimals",
}
# These give way to a heading above, and are then the user's own columns.
SPARE_HEADINGS = {
    "expiry": "contractdate contractmonth expirydate expirymonth maturitydate verfallsdatum verfallstag verfalltag "
    "verfallstermin verfallsmonat verfallmonat",
    "call_put": "callputflag putcallflag cpflag callorput putorcall callputindicator putcallindicator",
    "version": "vers versno versnr versionno versionnr versionnum versionsnr seriesversion seriesversionnumber "
    "contractversion contractversionnumber serienversion kontraktversion",
}
NOTHING = frozenset({"", "-", "n/a", "N/A", "NA", "NULL", "null"})
# How a spreadsheet's error or formula begins, where a product code should stand
NO_CODE = ("#", "ERR:", "=")
OLD_FIELDS = ("strike", "size", "version", "settlement_price")
OUTCOME_FIELDS = (
    "shares_delivered", "cash_fraction", "equalisation_estimate", "share_class", "new_code", "remark", "delivers",
)  # fmt: skip
COLUMN_OF = {"remark": "not_adjusted", "delivers": "deliverable"}
# These still hold for a row that the next adjustment leaves alone.
LASTING = ("share_class", "new_code", "deliverable")
# Every output has these, so they tell one from a user's file that happens to have some of the names.
OUTPUT_MARKS = frozenset(map(column_key, (*(f"old_{name}" for name in OLD_FIELDS), "r_factor")))
# What an earlier adjustment wrote is out of date in the next. `share_class` and `new_code` may still be the user's.
RESULT_COLUMNS = OUTPUT_MARKS | frozenset(map(column_key, (*OUTCOME_FIELDS[:3], "not_adjusted")))
