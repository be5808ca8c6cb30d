"""Bytes to text."""

import codecs
import re

from pitwatch.intake.problems import Log, Unreadable, setting
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.wording.text import Text

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SNIFFED_BYTES = 65536
# Western text has its accents and symbols singly among ASCII; these are the ones that engineers type.
WESTERN = re.compile(r"[À-ÿŒœŠšŽž°±²³µ·½¼¾£€§©®–—‘’“”…•«»ºª\xa0]")


def decode(data: bytes, log: Log, encoding: str | None = None) -> str:
    """The text, with plain line ends. A byte-order mark comes first, then UTF-8, then a code page."""
    unicode = next((name for mark, name in MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(unicode or "utf-8")
    except UnicodeDecodeError as error:
        if unicode:
            raise Unreadable(
                "its {unicode} text is damaged at byte {start}; save it again",
                unicode=unicode,
                start=error.start,
            ) from None
        text = _from_code_page(data, log, encoding)
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise Unreadable("it is not text, or is damaged; save it again as UTF-8 text, or as xlsx")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4096].rstrip(b"\x00")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) < max(2, len(head) / 8) or min(even, odd) > max(even, odd) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _from_code_page(data: bytes, log: Log, stated: str | None) -> str:
    if not stated and (text := _nearly_utf8(data, log)):
        return text
    encoding = stated or _likely_code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise Unreadable(
            "it is neither Unicode nor {encoding} text; {remedy}", encoding=encoding, remedy=_remedy(log)
        ) from None
    if not stated:
        word = re.search(r"\w{0,8}[^\x00-\x7f]\w{0,8}", text)
        log.warning(
            "it is not Unicode, and was read as {encoding}. If '{value}' looks wrong, {remedy}",
            encoding=encoding,
            value=word[0] if word else "",
            remedy=_remedy(log),
        )
    return text


def _remedy(log: Log) -> Text:
    if log.file == PROJECT_FILE:
        return Text("save it as UTF-8")
    return Text("save it as UTF-8, or {setting}", setting=setting("encoding", "NAME"))


def _nearly_utf8(data: bytes, log: Log) -> str | None:
    """UTF-8 with a few bytes of a code page pasted in."""
    text = data.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) < 4 * strays:
        return None
    row = text.count("\n", 0, text.index("\ufffd")) + 1
    log.at(row).warning(
        "{strays} bytes are not UTF-8 like the rest, and show as �; retype them", strays=strays
    )
    return text


def _likely_code_page(data: bytes) -> str:
    """Chinese and Western text are told apart by their own signs, since statistics fail on a few words."""
    lines = b"\n".join([line for line in data.splitlines() if not line.isascii()][:500])
    runs = re.findall(rb"[\x80-\xff]+", lines)
    paired = sum(len(run) for run in runs if len(run) > 1) > sum(map(len, runs)) / 2
    if paired and _is_chinese(lines):
        return "gb18030"
    western = lines.decode("cp1252", "replace")
    foreign = re.sub(r"[\x00-\x7f]", "", western)
    if not paired and len(WESTERN.findall(foreign)) >= 0.8 * len(foreign):
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
    from charset_normalizer import from_bytes

    pages = ["gb18030", "big5", "cp932", "cp949", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp850"]
    best = from_bytes(lines[:SNIFFED_BYTES], cp_isolation=pages).best()
    return best.encoding if best else "cp1252"


def _is_chinese(data: bytes) -> bool:
    """Whether nearly all of it falls among the symbols and everyday characters of GB 2312."""
    try:
        foreign = [letter.encode("gb18030") for letter in data.decode("gb18030") if not letter.isascii()]
    except UnicodeDecodeError:
        return False
    common = sum(len(code) == 4 or (0xA1 <= code[0] <= 0xD7 and code[1] >= 0xA1) for code in foreign)
    return common >= 0.8 * len(foreign)
