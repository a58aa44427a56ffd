"""The cells of a sheet that hold an error, all of which calamine gives as blank."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

_Fault = tuple[int, int, str]  # row from 1, column from 0, and what it holds
_SUSPECT = re.compile(rb"""\st=["']e["']|<(\w+:)?f[\s>]""")


def faulty_cells(raw: bytes, sheet: str) -> dict[tuple[int, int], str]:
    """By row and column. Only .xlsx and .ods can be looked into."""
    if not raw.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(raw))
    members = archive.namelist()
    find = _in_xlsx if "xl/workbook.xml" in members else _in_ods
    return {
        (row, column): f"cell {_letters(column)}{row} holds {fault}"
        for row, column, fault in (
            find(archive, sheet) if find is _in_xlsx or "content.xml" in members else ()
        )
    }


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _parsed(text: bytes) -> Any:
    from defusedxml import ElementTree

    return ElementTree.fromstring(text)


def _get(element: Any, name: str, default: str = "") -> str:
    """An attribute, in any namespace."""
    return next((x for key, x in element.items() if key.rpartition("}")[2] == name), default)


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Iterator[_Fault]:
    sheets = _parsed(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(_get(x, "id") for x in sheets if x.get("name") == sheet)
    links = _parsed(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(x.get("Target") for x in links if x.get("Id") == link).lstrip("/")
    members = {x.lower(): x for x in archive.namelist()}
    text = archive.read(members[f"xl/{target.removeprefix('xl/')}".lower()])
    number = 0
    for row in _parsed(text).iterfind(".//{*}sheetData/{*}row") if _SUSPECT.search(text) else ():
        number, column = int(row.get("r", number + 1)), -1
        for cell in row.iterfind("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789").upper()
            places = (26**n * (ord(x) - 64) for n, x in enumerate(reversed(letters)))
            column, value = sum(places) - 1 if letters else column + 1, cell.findtext("{*}v")
            if cell.get("t") == "e":
                yield number, column, f"the error {value}"
            elif not value and cell.get("t", "n") == "n" and cell.find("{*}f") is not None:
                yield number, column, "a formula that was never computed"


def _in_ods(archive: zipfile.ZipFile, sheet: str) -> Iterator[_Fault]:
    if b'value-type="error"' not in (text := archive.read("content.xml")):
        return
    table = next(x for x in _parsed(text).iterfind(".//{*}table") if _get(x, "name") == sheet)
    number = 1
    for row in table.iterfind(".//{*}table-row"):
        column = 0
        for cell in row:
            if any(key.endswith("value-type") and x == "error" for key, x in cell.items()):
                yield number, column, f"the error {''.join(cell.itertext()).strip()}"
            column += int(_get(cell, "number-columns-repeated", "1"))
        number += int(_get(row, "number-rows-repeated", "1"))
