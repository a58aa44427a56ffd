"""UCINET's DL."""

import itertools
import math
import re
from collections.abc import Iterator

from nuri_core.plugin import GraphData, Source

from ._records import Records, starts_with

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_LABELS = r"(?:\b(row|col|column|matrix|level)\s+)?labels\s*:"
_SETTING = r"(?:(?:row|col|column)\s+)?labels\s*=?\s*embedded|\bformat\s*[=\s]|\bdiagonal\s*[=\s]"
_FORMATS = {
    **{"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"},
    **{f"{x[0]}l{n}": f"{x}list{n}" for x in ("edge", "node") for n in "12"},
}
Tie = tuple[str, str, float | None]


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


class DlReader:
    is_adjacency = True
    memory_per_byte = 60

    def recognizes(self, source: Source) -> float:
        return starts_with(source, r"\s*dl[\s,]+(n[rcm]?[\s=]|format)")

    def read(self, source: Source) -> GraphData:
        parts = re.split(r"(?i)\bdata\s*:", source.text, maxsplit=1)
        if len(parts) < 2:
            raise source.error("there is no `data:`. It may be cut off")
        return _Network(source, parts[0]).graph(parts[1], parts[0].count("\n") + 1)


class _Network:
    def __init__(self, source: Source, header: str) -> None:
        self.source, self.records = source, Records(source)
        settings, *lists = re.split(_LABELS, header, flags=re.IGNORECASE)
        self.spellings: dict[str, str] = {}
        self.labels: dict[str, list[str]] = {}
        for kind, text in zip(lists[::2], lists[1::2], strict=True):
            listed = re.split(_SETTING, text, maxsplit=1, flags=re.IGNORECASE)[0]
            self.labels[(kind or "").lower()[:3]], settings = (
                _words(listed),
                settings + " " + text[len(listed) :],
            )
        settings = settings.lower()
        values = dict(re.findall(r"\b(n[rcm]?|format|diagonal)\s*[=\s]\s*(\w+)", settings))
        name = values.get("format", "fm")
        self.format = _FORMATS.get(name, name)
        self.embedded = {
            x: bool(re.search(rf"(?<!{other} )(?<!{other}umn )labels\s*=?\s*embedded", settings))
            for x, other in (("row", "col"), ("col", "row"))
        }
        self.has_diagonal, self.two_mode = values.get("diagonal") != "absent", "n" not in values
        sizes = [values.get("n") or values.get(x, "") for x in ("nr", "nc")] + [
            values.get("nm", "1")
        ]
        if (
            not all(re.fullmatch(r"[0-9]{1,10}", x) for x in sizes)
            or self.format not in _FORMATS.values()
        ):
            known = ", ".join(_FORMATS.values())
            raise source.error(f"a DL file needs n, or nr and nc, and one of the formats {known}")
        self.height, self.width, self.relations = map(int, sizes)
        source.check_room(10 * (self.height + self.width))
        self.names = {
            side: self._declared(side, size)
            for side, size in (("row", self.height), ("col", self.width))
        }
        self.two_mode &= (
            self.height != self.width
            or self.format[-1] == "2"
            or self.labels.get("row") != self.labels.get("col")
        )

    def graph(self, body: str, line: int) -> GraphData:
        names = self.labels.get("mat") or self.labels.get("lev") or []
        is_list = "list" in self.format
        ties = self._listed(body, line) if is_list else self._matrices(iter(_words(body)))
        found = [(relation, *self._ends(u, v), weight) for relation, (u, v, weight) in ties]
        for side, declared in self.names.items():
            for name in declared if not self.embedded[side] or side in self.labels else ():
                self.records.mention(self._ends(name, name)[side == "col"])
        is_weighted = any(weight not in (None, 1) for *_, weight in found)
        for relation, u, v, weight in found:
            label = names[relation] if relation < len(names) else str(relation + 1)
            data = {
                "weight": weight if is_weighted else None,
                "label": label if self.relations > 1 else None,
            }
            self.records.mention(u)
            self.records.mention(v)
            self.records.add_edge(u, v, "half" not in self.format, data)
        return self.records.graph(declared=False)

    def _declared(self, side: str, size: int) -> list[str]:
        names = self.labels.get(side) or self.labels.get("") or [str(n + 1) for n in range(size)]
        if len(names) != size or len(set(names)) < size:
            raise self.source.error(
                f"it declares {size:,} vertices, but has {len(set(names)):,} different labels"
            )
        return names

    def _ends(self, u: str, v: str) -> tuple[str, str]:
        """Two modes that are only numbered get a letter each. UCINET ignores case in labels."""
        if any(self.embedded.values()):
            u, v = (self.spellings.setdefault(x.casefold(), x) for x in (u, v))
        if not self.two_mode:
            return u, v
        return "r" * u.isdecimal() + u, "c" * v.isdecimal() + v

    def _listed(self, body: str, first: int) -> Iterator[tuple[int, Tie]]:
        relation = 0
        for line, text in enumerate(body.split("\n"), first):
            relation += text.strip() == "!"
            if len(words := _words(text)) < 2:
                if words and words != ["!"]:
                    self.records.mention(self._ends(self._vertex("row", words[0], line), "")[0])
                continue
            start, is_pair = self._vertex("row", words[0], line), self.format[0] == "e"
            weight = self._number(words[2], line) if is_pair and words[2:] else None
            for word in words[1 : 2 if is_pair else None] if weight != 0 else ():
                yield relation, (start, self._vertex("col", word, line), weight)

    def _vertex(self, side: str, word: str, line: int) -> str:
        if self.embedded[side]:
            return word
        if not (re.fullmatch(r"[0-9]{1,10}", word) and 1 <= int(word) <= len(self.names[side])):
            raise self.source.error(
                f"a vertex must be a number from 1 to {len(self.names[side])}", line
            )
        return self.names[side][int(word) - 1]

    def _matrices(self, words: Iterator[str]) -> Iterator[tuple[int, Tie]]:
        def take(count: int) -> list[str]:
            if len(taken := list(itertools.islice(words, count))) < count:
                raise self.source.error("the matrix has too few values. It may be cut off")
            return taken

        for relation in range(self.relations if self.height * self.width > 1 else 1):
            top = take(self.width) if self.embedded["col"] else self.names["col"]
            for row in range(self.height):
                start = take(1)[0] if self.embedded["row"] else self.names["row"][row]
                self.records.mention(self._ends(start, "")[0])
                low = row if self.format == "upperhalf" else 0
                high = row + 1 if self.format == "lowerhalf" else self.width
                columns = [
                    x for x in range(low, min(high, self.width)) if self.has_diagonal or x != row
                ]
                for column, word in zip(columns, take(len(columns)), strict=True):
                    if weight := self._number(word):
                        yield relation, (start, top[column], weight)
        if next(words, None) is not None:
            raise self.source.error("the matrix has more values than its header declares")

    def _number(self, word: str, line: int | None = None) -> float:
        try:
            if math.isfinite(value := 0.0 if word.lower() in ("na", ".") else float(word)):
                return value if value < 1e37 else 0.0  # UCINET's mark for a missing value
        except ValueError:
            pass
        raise self.source.error(f"{word!r} is no number. Check the header's counts", line)
