"""Finding the encoding of a text file."""

import codecs
import re
from itertools import islice

from allsubsets.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = {
    "cp1252": "àáâãäåæçèéêëíîïñóôõöøúüßœÄÅÉÖØÜ€£°µ²’“”–—",
    "mac_roman": "àáâãäåæçèéêëíîïñóôõöøúüßœÄÅÉÖØÜ€£°µ’“”–—",
    "cp1250": "áäąćčďéęěíłńňóöőřśšťúůüűýźżžČŁŚŠŻŽ€°’“”–—",
    "cp1254": "çğıöşüÇĞİÖŞÜ€°’“”–—",
}
_OTHER_SCRIPTS = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1256"]
_SAMPLE = 1 << 16
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
_UNDECODED = re.compile("[\udc80-\udcff]")


def wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by its byte-order mark or by the zeros in its separators and digits."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:4096:2], content[1:4096:2]
    if odd.count(0) > len(odd) / 3 > even.count(0) * 4:
        return "utf-16-le"
    if even.count(0) > len(even) / 3 > odd.count(0) * 4:
        return "utf-16-be"
    return None


def as_utf8(content: bytes, name: str) -> tuple[bytes, str | None]:
    """`content` in UTF-8, and its old encoding if that had to be guessed."""
    if wide := wide_encoding(content):
        try:
            return content.decode(wide).encode("utf-8"), None
        except UnicodeError:
            raise InputError(f"{name} is damaged or cut short. Export it again.") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", content[:4096])) > len(content[:4096]) / 25:
        raise InputError(f"{name} is neither a workbook nor text. Save the data as .xlsx or .csv.")
    try:
        if not content.isascii():
            content.decode("utf-8")
    except UnicodeDecodeError:
        if _is_mostly_utf8(content):
            return with_stray_bytes(content).encode("utf-8"), "UTF-8 with a few Western letters"
        guess = _code_page(content)
        return content.decode(guess, "replace").encode("utf-8"), guess
    return content, None


def _is_mostly_utf8(content: bytes) -> bool:
    """As where a comment was cut short inside a letter, or pasted from another file."""
    high = b"\n".join(match[0] for match in islice(_HIGH_BYTES.finditer(content), _SAMPLE))
    text = high.decode("utf-8", "surrogateescape").replace("\n", "")
    return 4 * len(_UNDECODED.findall(text)) <= len(text)


def with_stray_bytes(content: bytes) -> str:
    """As UTF-8 where it is that, and else as Western letters."""
    partly = content.decode("utf-8", "surrogateescape")
    return _UNDECODED.sub(
        lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), partly
    )


def _code_page(content: bytes) -> str:
    first = re.search(rb"[\x80-\xff]", content).start()  # type: ignore[union-attr]
    window = content[max(first - 80, 0) : first + 16 * _SAMPLE]
    fields = dict.fromkeys(f for f in re.split(rb'[\r\n\t,;"]', window)[:-1] if not f.isascii())
    sample = b" ".join(fields)[:_SAMPLE] or window
    high = sum(byte > 127 for byte in sample)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xfc]){2,}", sample)))
    # Latin scripts have single accented letters, on which general detectors do badly.
    if in_runs > high / 2:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return max(
        _LATIN, key=lambda page: sum(c in _LATIN[page] for c in sample.decode(page, "replace"))
    )
