"""From a file's bytes to its text, whatever its encoding and line endings."""

import codecs
import re

from ..._base.errors import InputError
from ..._graph.source import HEAD_BYTES, HEAD_LINES, Source


def decoded(source: Source) -> bytes:
    data = _as_utf8(source).removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\0" in data:
        raise source.error(
            "this is not a text file, or is damaged (it looks like binary data). "
            "Save the graph as CSV or an edge list"
        )
    if b"\r" in data:
        data = re.sub(rb"\r\r\n", b"\n", data).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.startswith(b"```"):  # as pasted from Markdown
        data = re.sub(rb"\A```\w*$|^```(?=\s*\Z)", b"", data, flags=re.MULTILINE)
    return data if data.isascii() else _without_no_break_spaces(data)


def _as_utf8(source: Source) -> bytes:
    raw, encoding = source.raw, source.options.encoding or _wide_encoding(source.raw)
    if encoding:
        try:
            return raw.decode(encoding).encode()
        except LookupError:
            raise InputError(f"--encoding: {encoding!r} is unknown. Try cp1252.") from None
        except UnicodeError as error:
            raise source.error(
                f"the text is not {encoding}, or is cut off ({error}). Check --encoding"
            ) from None
    if raw.isascii():
        return raw
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        return _from_code_page(source, error.start)
    return raw


def _from_code_page(source: Source, bad_byte: int) -> bytes:
    raw = source.raw
    lenient = raw.decode(errors="replace")
    unsound = lenient.count("\ufffd")
    sound = len(lenient) - len(lenient.encode("ascii", "ignore")) - unsound
    if sound >= unsound and b"\0" not in raw:  # a code page seldom spells UTF-8 by chance
        line = raw.count(b"\n", 0, bad_byte) + 1
        raise InputError(
            f"{source.name}, line {line}: the text is UTF-8, but not here. Save the file "
            "again in one encoding, or name it with --encoding."
        )
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", raw)
    for encoding in (*([declared[1].decode()] if declared else []), "cp1252", "latin-1"):
        try:
            text = raw.decode(encoding)
        except (UnicodeError, LookupError):
            continue
        if b"\0" not in raw:  # or it is no text, and some other reader's affair
            source.notes.append(f"The text is not UTF-8, and was read as {encoding} (--encoding).")
        break
    return text.encode()


def _without_no_break_spaces(data: bytes) -> bytes:
    """As pasted from a page. One inside a name stays, unless nothing else parts the fields."""
    if "\xa0".encode() not in data:
        return data
    lines = [x for x in data[:HEAD_BYTES].split(b"\n")[:HEAD_LINES] if "\xa0".encode() in x]
    if not all(re.search(rb"\S[ \t,;|]+\S", line) for line in lines):
        return data.replace("\xa0".encode(), b" ")
    return re.sub(r"(?m)(?<![^\s,;|])\xa0+|(?<!\xa0)\xa0+(?![^\s,;|])", " ", data.decode()).encode()


def _wide_encoding(raw: bytes) -> str | None:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = raw[:400:2], raw[1:400:2]
    for encoding, zeros, letters in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None
