"""GML, through networkx's parser."""

import re

from nuri_core.plugin import GraphData, Source

from ._records import Records, starts_with

_OPENING = r"((?:\s*(?:Creator|Version|#)[^\n]*)*+\s*graph\s*\[)"
_TROUBLESOME = re.compile(
    r'(?m:^[ \t]*#.*)|"[^"]*"|(?<![\w.])(\d+)(?=[eE][-+]?\d+\b)'
    r"|\b(?!(?:id|label|source|target)\b)([A-Za-z]\w*\s+)([-+]?)(?i:(inf|infinity)|nan?)\b"
)


def _mended(match: re.Match[str]) -> str:
    """networkx reads 1e-05 as 1, and fails on Inf, NaN and a string with a blank line in it."""
    if match[2]:
        return match[2] + (f"{match[3] or '+'}INF" if match[4] else "NAN")
    return (
        f"{match[1]}.0" if match[1] else match[0].replace("\n", " ") + "\n" * match[0].count("\n")
    )


class GmlReader:
    memory_per_byte = 24

    def recognizes(self, source: Source) -> float:
        return starts_with(source, _OPENING)

    def read(self, source: Source) -> GraphData:
        import networkx

        # networkx refuses a repeated edge unless the file says that it may have some.
        text = re.sub(r"(?m)^([ \t]*)multigraph[ \t]+[01]\b", r"\1", source.text)
        text = re.sub(f"^{_OPENING}", r"\1 multigraph 1 ", text)
        text = _TROUBLESOME.sub(_mended, text)
        try:
            graph = networkx.parse_gml(text.split("\n"), label=None)
        except MemoryError:
            raise
        except Exception as error:  # on damaged text it raises many kinds
            place = re.search(r" at \((\d+), \d+\)", str(error))
            problem = "it is nested too deeply" if isinstance(error, RecursionError) else error
            raise source.error(
                f"the GML is malformed or cut off ({str(problem)[:100]}). Export it again",
                int(place[1]) if place else None,
            ) from None
        records = Records(source)
        for node, data in graph.nodes(data=True):
            records.add_node(node, data)
        for start, end, data in graph.edges(data=True):
            records.add_edge(start, end, graph.is_directed(), data)
        return records.graph()
