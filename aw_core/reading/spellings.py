"""What numbers, dates, missing values and some titles look like.

Python and Arrow both read the patterns.
"""

import re

MISSING = (
    r"|\.+|…|[-–—−]+|:|\?+|\*+|x|#?n[./]?[ad]\.?|<na>|-?nan|nat|null|none|nil|missing|no data"
    r"|k\.a\.|\\n|#(?:n/a n/a|nv|value!|div/0!|num!|ref!|spill!|calc!|name\?|null!|wert!)"
)

GROUP_MARKS = " '’\xa0\u2009\u202f"
_EXPONENT = r"(?:e[-+]?\d+)?"


def _digits(decimal: str, thousands: str) -> str:
    mark = f"[{thousands}{GROUP_MARKS}]"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
    return rf"(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}"


DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}
UNIT = (
    r"(?:us|au|ca|nz|hk|[acrs])?\$|[€£¥￥₹₩₽₺₪₫฿¢%‰]|zł|kč|kr\.?|fr\.|rs\.?|ft"
    r"|usd|eur|gbp|chf|jpy|cny|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|inr|brl|mxn|zar|rub|hkd|sgd|krw"
)
_BEFORE = f"(?:[-+−–( \xa0\u202f]|{UNIT})*"
_AFTER = f"(?:[-−) \xa0\u202f]|{UNIT})*"
NUMBER = f"{_BEFORE}(?:{DIGITS['.']}|{DIGITS[',']})(?-i:[kKMB])?{_AFTER}"

_MONTH_NAMES = [
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
]
MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"  # June or July.
}
MONTH = rf"(?:{'|'.join(sorted(MONTHS, key=len, reverse=True))})\.?"
WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +"
YEAR = r"(?:1[6-9]|2[01])\d\d"
_DAY, _YEAR = r"\d\d?(?:st|nd|rd|th)?", r"(?:\d{4}|'?\d\d)"
NAMED_DAY = "|".join(
    [
        rf"{_DAY}(?:\.? ?| de |[-/]){MONTH}(?:,? ?| de |[-/]){_YEAR}",
        rf"{MONTH}[-/ ]{_DAY}(?:, ?|[-/ ]){_YEAR}",
        rf"\d{{4}}[-/ ]?{MONTH}(?:[-/ ]{_DAY})?",
        rf"{MONTH}[-/ ]?{_YEAR}",
        rf"\d{{4}}[-:/ ]?(?:[qhs]\d|[mw]\d\d?)|q\d[-/ ]?{_YEAR}|\dq[- ]?{_YEAR}",
        r"\d{4}(?:[qm]\d\d?)? \[(?:yr\d{4}|\d{4}[qm]\d\d?)\]",  # The World Bank adds a code.
    ]
)
_NUMERIC_DAY = (
    r"\d{1,4}[-/]\d\d?[-/]\d{1,4}|\d{4}\. ?\d\d?\. ?\d\d?\.?|\d\d?\. ?\d\d?\. ?(?:\d{4}|\d\d)"
    r"|\d{4}[-/]\d\d?|\d\d?[-/]\d{4}|\d{4}[年년] ?\d\d?[月월](?: ?\d\d?[日일])?"
)
DAY = f"(?:{WEEKDAY})?(?:{_NUMERIC_DAY}|{NAMED_DAY})"
CLOCK = (
    r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?" + "[ \u202f]?" + r"(?:([ap])\.?m\.?|uhr)?"
    r" ?((?:utc|gmt)?[-+]\d\d?(?::?\d\d)?|z|utc|[a-z]{1,3}[tz]|[a-z]+/[a-z_/]+)?"
)
_THEN_CLOCK = f"(?:t|_|,? +){CLOCK}"
# Arrow compiles a pattern at every use, so the long DAY stands in it only once.
DATE = rf"{DAY}(?:{_THEN_CLOCK})?|\d{{8}}{_THEN_CLOCK}|\d{{8}}t\d{{6}}z?"

TOTAL = re.compile(
    r"(?i)(grand )?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|min|max|std)\b"
)
TIME_NAME = re.compile(
    r"^(t|ts|ds|step|tick|times?|days?|weeks?|months?|quarters?|years?|yr|hours?|minutes?|seconds?"
    r"|sec|period|zeit|tag|monat|jahr|temps|année|año|anno)"
    r"([ _]*[(\[].*|[ _](s|ms|h|d|years|days))?$"
    r"|(?<![a-z])((sas)?date|datetime|datum|fecha|timestamp|unix|unixtime|epoch|time.period)(?![a-z])"
    r"|yyyy|^(excel|serial)\b",
    re.IGNORECASE,
)
LABEL_NAME = re.compile(
    r"(?i:(.*[\W_])?(id|code|key|name)( \(.*\))?|station|site|sensor|series|variable|symbol|ticker"
    r"|maturity|term|tenor|permno|gvkey|fips|firm|store|subject|group|path|run)|.*[a-z](ID|Id|Code)"
)
"""The title of a column that holds labels, even if they look like numbers."""

_LONGEST_DATUM = 80  # No number or date is this long, and the patterns are slow on prose.
_DATUM = re.compile(f"{NUMBER}|{DATE}|{CLOCK}", re.IGNORECASE)


def is_datum(text: str) -> bool:
    """Whether a cell is a number, a date or a time of day."""
    return len(text) < _LONGEST_DATUM and _DATUM.fullmatch(text) is not None


def is_missing(text: str) -> bool:
    return re.fullmatch(MISSING, text, re.IGNORECASE) is not None


def is_words(row: list[str]) -> bool:
    """Whether a row is a title or a header: it holds text, and no datum."""
    return not any(map(is_datum, row)) and not all(map(is_missing, row))
