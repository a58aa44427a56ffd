"""One table of vertices and edges, as Neo4j's APOC exports it. A vertex's row has no ends."""

import csv
import io
import itertools
import re
from collections.abc import Iterable
from typing import NamedTuple

from nuri_core.plugin import GraphData, Source

from ._records import Records, refusing

_TITLE_LINES = 6
_KEYS = (r"(node)?id", r"(start|source|from)(id)?", r"(end|target|to)(id)?")


class _Header(NamedTuple):
    delimiter: str
    names: list[str]
    keys: list[int]  # the positions of the id, the start and the end
    line: int

    def rows(self, lines: Iterable[str]) -> Iterable[tuple[int, list[str]]]:
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        for row in ([cell.strip() for cell in row] for row in reader):
            if any(row) and reader.line_num > self.line and row != self.names:
                yield reader.line_num, row + [""] * (len(self.names) - len(row))


def _header(source: Source) -> _Header | None:
    lines = enumerate(source.head[:_TITLE_LINES], 1)
    for (number, line), delimiter in itertools.product(lines, source.options.separator or ",;\t|"):
        if delimiter not in line[:100_000]:
            continue
        cells = csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True)
        names = [cell.strip() for cell in next(cells, [])]
        # Neo4j's own start with an underscore, and a property may be called `id` or `start`.
        order = sorted(range(len(names)), key=lambda n: not names[n].startswith(("_", ":")))
        words = {n: re.sub(r"[\W_]", "", names[n]).lower() for n in order}
        found = [[n for n, word in words.items() if re.fullmatch(key, word)] for key in _KEYS]
        if all(found):
            return _Header(delimiter, names, [each[0] for each in found], number)
    return None


class Neo4jReader:
    uses_separator = True

    memory_per_byte = 40

    def recognizes(self, source: Source) -> float:
        if (header := _header(source)) is None:
            return 0
        with refusing(source, "table"):
            rows = [[row[x] for x in header.keys] for _, row in header.rows(source.head)]
        vertices = {row[0] for row in rows if not (row[1] or row[2])} - {""}
        ends = {end for row in rows for end in row[1:]} - {""}
        is_own = header.names[header.keys[1]].startswith("_")
        return 0.9 * bool(vertices and (is_own or (ends and ends <= vertices)))

    def read(self, source: Source) -> GraphData:
        if (header := _header(source)) is None:
            raise source.error("a Neo4j export has the columns _id, _start and _end", 1)
        names = [
            x[1:] if x[1:] in ("labels", "type") and x[1:] not in header.names else x
            for x in header.names
        ]
        records, blank = Records(source), 0
        with refusing(source, "table"):
            rows = list(header.rows(io.StringIO(source.text)))
        for line, row in rows:
            if any(row[len(names) :]):
                raise source.error(
                    f"there are more than {len(names)} fields. Quote the value", line
                )
            identifier, start, end = (row[x] for x in header.keys)
            data = {x: row[n] for n, x in enumerate(names) if row[n] and n not in header.keys}
            if start and end:
                records.add_edge(start, end, True, data)
            elif identifier and not (start or end):
                labels = {"labels": data["labels"].removeprefix(":")} if "labels" in data else {}
                records.add_node(identifier, data | labels)
            elif source.options.skip_blank_ends:
                blank += 1
            else:
                problem = "an end of the edge is blank. Fill it in, or pass --skip-blank-ends"
                raise source.error(problem, line)
        source.notes += [f"Rows with a blank end were left out: {blank:,}."] * bool(blank)
        ends = (end for edge in records.edges for end in edge[:2])
        if lacking := list(dict.fromkeys(end for end in ends if end not in records.nodes)):
            records.nodes |= {end: {} for end in lacking}  # as in the export of a query
            source.notes.append(
                f"Ends with no row of their own: {len(lacking):,}, such as {lacking[0]!r}."
            )
        return records.graph()
