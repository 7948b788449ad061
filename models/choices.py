"""The values that fields choose from."""

from typing import Literal, get_args

Kind = Literal["option", "future", "tracking_future", "dividend_future", "total_return_future", "unspecified"]
Method = Literal["r_factor", "basket", "fair_value"]
Language = Literal["de", "en"]
Revision = Literal["update", "correction", "withdrawal"]
Frequency = Literal["monthly", "quarterly", "semiannual", "annual"]
SizeRule = Literal["fractional", "whole_shares"]

KINDS: tuple[Kind, ...] = get_args(Kind)

PENCE = "GBp"
STERLING = (PENCE, "GBP")

# ISO 4217, with the withdrawn European codes that older circulars use.
_ISO_CODES = """
AED AFN ALL AMD ANG AOA ARS ATS AUD AWG AZN BAM BBD BDT BEF BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF
CHF CLP CNY COP CRC CUP CVE CYP CZK DEM DJF DKK DOP DZD EEK EGP ERN ESP ETB EUR FIM FJD FKP FRF GBP GEL GHS GIP GMD
GNF GRD GTQ GYD HKD HNL HRK HTG HUF IDR IEP ILS INR IQD IRR ISK ITL JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT
LAK LBP LKR LRD LSL LTL LUF LVL LYD MAD MDL MGA MKD MMK MNT MOP MRU MTL MUR MVR MWK MXN MYR MZN NAD NGN NIO NLG NOK
NPR NZD OMR PAB PEN PGK PHP PKR PLN PTE PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SIT SKK SLE SOS SRD SSP
STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR
ZMW ZWG
"""
CURRENCIES = frozenset([*_ISO_CODES.split(), PENCE])
