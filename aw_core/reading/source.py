"""From a source to bytes within the limits, and from bytes to text."""

import codecs
import os
import re
from collections.abc import Iterator
from itertools import chain
from typing import IO

from aw_core.errors import AWError
from aw_core.notes import Note, info

# The limits keep one upload from taking the memory of a shared server.
MAX_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 250 * 2**20
MAX_ROWS = 1_100_000  # A million values with their headers, or a full sheet of Excel.
MAX_COLUMNS = 16_384  # A full sheet of Excel.
MAX_CELLS = 20_000_000

Source = str | os.PathLike[str] | bytes | bytearray | IO[bytes] | IO[str]

# How much of a file's beginning is enough to tell each thing by.
_MARKUP_CHARACTERS, _UTF16_BYTES, _CODE_PAGE_LINES = 1000, 4096, 50

SAVE_AS = "Save the data as CSV or xlsx."
_SIGNATURES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"\x1f\x8b": "a compressed archive",
    b"PAR1\x15": "a Parquet file",
    b"{\\rtf": "formatted text",
}
# Tags or JSON, but not MetaTrader's header, which is <DATE> <TIME> with tabs.
_MARKUP = re.compile(r'\s*(<[!?a-zA-Z][^>]*>(?!\t| +<[A-Z]+>)\s*<|\{\s*"|\[\s*[\[{])')
# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse a table with too many rows, columns or cells."""
    if count > limit:
        raise AWError(f"The file has more than {limit:,} {what}. Keep only the part that you need.")


def load(source: Source) -> bytes | str:
    """The content, of which no more than the limit is ever read."""
    content: bytes | str
    if isinstance(source, str) and re.match(r"\w{2,}://", source):
        raise AWError("Addresses on the web are not opened. Download the file, and give its path.")
    try:
        if isinstance(source, bytes | bytearray):
            content = bytes(source)
        elif isinstance(source, str | os.PathLike):
            with open(os.path.expanduser(source), "rb") as file:
                content = file.read(MAX_BYTES + 1)
        else:
            # A second reading, after a question was answered, must see the same content.
            start = source.tell() if hasattr(source, "seekable") and source.seekable() else None
            content = source.read(MAX_BYTES + 1)
            if start is not None:
                source.seek(start)
    except (OSError, ValueError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise AWError(
            f"The file cannot be read: {cause}. Give a path, a file opened as binary, or bytes."
        ) from error
    if len(content) > MAX_BYTES:
        raise AWError(
            f"The file is larger than {MAX_BYTES // 2**20} MB. Keep only the part that you need."
        )
    return content


def decode(content: bytes | str, encoding: str | None, notes: list[Note]) -> str:
    """The text, with one kind of line end."""
    if isinstance(content, bytes):
        for signature, kind in _SIGNATURES.items():
            if content.startswith(signature):
                raise AWError(f"The file is {kind}, which cannot be read. {SAVE_AS}")
        encoding = encoding or _encoding(content, notes)
        try:
            content = content.decode(encoding)
        except (UnicodeError, LookupError) as error:
            raise AWError(
                f"The file is not text in the encoding {encoding}. Save it as CSV in UTF-8."
            ) from error
    text = content.lstrip("\ufeff").rstrip("\x1a\x00")
    if re.search("[\x00-\x08\ud800-\udfff]", text):
        raise AWError(f"The file is neither text nor a workbook. {SAVE_AS}")
    if _MARKUP.match(text[:_MARKUP_CHARACTERS]):
        raise AWError(f"The file is a web page, XML or JSON, and not a table. {SAVE_AS}")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(content: bytes, notes: list[Note]) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return name
    # In UTF-16 the high byte of a digit is zero. Most characters of a table are digits.
    head = content[:_UTF16_BYTES]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return name
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        name = _code_page(content)
        notes.append(
            info(
                "encoding",
                f"The text is not UTF-8 and was read as {name}, so names may be misspelt.",
            )
        )
        return name
    return "utf-8"


# A header is too short for statistics, but it nearly always has a word for the time or the value.
_USUAL_WORDS = {
    "cp1251": "Дата дата ДАТА Год Время Месяц Период Курс Цена Значение",
    "cp932": "日付 年月 年度 時間 終値 価格",
    "gb18030": "日期 时间 年份 月份 价格 收盘 数值",
    "big5": "日期 時間 年份 月份 價格 收盤",
    "cp949": "날짜 일자 시점 연도 종가 가격",
}
_ALPHABETS, _IDEOGRAPHS = ["cp1251", "cp1253", "cp1255", "cp1256"], ["cp932", "gb18030", "big5"]


def _code_page(content: bytes) -> str:
    """The likeliest code page, of those in which the whole content is text."""
    lines = b"\n".join(line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(lines.split(b"\n", _CODE_PAGE_LINES)[:_CODE_PAGE_LINES])
    guesses = chain(_guesses(sample), ["cp1252"])
    return next((name for name in guesses if _decodes(lines, name)), "latin-1")


def _guesses(sample: bytes) -> Iterator[str]:
    for name, year in (("cp932", "年"), ("gb18030", "年"), ("cp949", "년")):
        if re.search(rb"\d{4}%b ?\d" % re.escape(year.encode(name)), sample):
            yield name
    for name, words in _USUAL_WORDS.items():
        if any(word in sample.decode(name, "replace") for word in words.split()):
            yield name
    # Detection goes astray on a few accents among digits, so it is asked only about whole words.
    if runs := re.findall(rb"[\x80-\xff]{4,}", sample):
        from charset_normalizer import from_bytes

        # It also takes nearly any short text for Korean, so it chooses only within a family.
        if all(
            re.fullmatch(rb"[\xa8\xb8\xc0-\xff][\xa8\xb3\xb8\xba\xbf\xdc-\xff]+", run)
            for run in runs
        ):
            family = _ALPHABETS  # Small letters, perhaps after a capital.
        elif all(re.fullmatch(rb"(?:[\xb0-\xc8][\xa1-\xfe])+", run) for run in runs):
            family = ["cp949"]  # The common syllables of Hangul.
        else:
            family = _IDEOGRAPHS + _ALPHABETS
        yield from (match.encoding for match in from_bytes(sample, cp_isolation=family))


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
