"""One edge of the notation, and what may stand in its brackets: `x:pays`, `a|b`, `cites*1..3`."""

import json
import re
from collections.abc import Collection
from typing import NamedTuple

WILDCARD = "*"
MAX_HOPS = 32
WORD = r'[^\s,:\[\]"<>-]+'
QUOTED = r'"(?:[^"\\]|\\.)*"'
TEXT = rf"(?:{QUOTED}|{WORD})"
_NAME = re.compile(rf"({TEXT})?\s*:\s*")
_RANGE = re.compile(r"\s*\*\s*([0-9]*)\s*(?:(\.\.)\s*([0-9]*))?$")
_LABEL = re.compile(rf'\s*:?({QUOTED}|[^\s,:\[\]"<>|-]+)\s*(\||$)')
_NODE = re.compile(r"\(\s*(\w*)\s*(?::\s*(\w+)\s*)?\)")
_CYPHER_EDGE = re.compile(r"\s*(<)?-(?:\[\s*(\w*)\s*(?::\s*([\w|: ]*))?(\*[\d.]*)?\s*\])?-(>)?\s*")


class WrittenEdge(NamedTuple):
    left: int
    right: int
    arrow: str  # -, ->, <- or <->
    labels: tuple[str, ...] = ()  # any one of them; none for any label at all
    name: str | None = None
    hops: tuple[int, int] | None = None  # the fewest and the most

    def is_plain(self, directed: bool) -> bool:
        """Whether a graph can hold it."""
        return not (self.name or self.hops or self.labels[1:] or (directed and self.arrow == "-"))


def unquoted(text: str) -> str:
    try:
        return str(json.loads(text, strict=False)) if text[0] == '"' else text
    except ValueError:
        raise ValueError("a backslash in quotes must be doubled") from None


def read_brackets(
    text: str, known: Collection[str]
) -> tuple[str | None, tuple[str, ...], tuple[int, int] | None]:
    """The edge's name, labels and hops. A `known` label is itself. Raises `ValueError`."""
    text, name, hops = text.strip(), None, None
    if match := _NAME.match(text):
        text, name = text[match.end() :], match[1] and unquoted(match[1])
    if text != WILDCARD and text not in known and (match := _RANGE.search(text)):
        text, hops = text[: match.start()], _hops(*match.groups())
    if name and hops:
        raise ValueError(f"a range cannot be named. Drop `{name}:`, and write sum(edges.NAME)")
    labels = [text] if text in known and re.fullmatch(WORD, text) else _labels(text)
    return name, () if WILDCARD in labels else tuple(dict.fromkeys(labels)), hops


def _labels(text: str) -> list[str]:
    labels, position, more = [], 0, bool(text)
    while more:
        if not (match := _LABEL.match(text, position)):
            raise ValueError("write an edge's label as -[LABEL]-, in quotes if it has spaces")
        labels.append(unquoted(match[1]))
        position, more = match.end(), bool(match[2])
    return labels


def _hops(first: str, dots: str | None, last: str | None) -> tuple[int, int]:
    if not (last := last if dots else first):
        raise ValueError("a range needs an upper limit, as in `*1..3`")
    fewest, most = (int(x.lstrip("0")[:9] or 0) for x in (first or "1", last))
    if most > MAX_HOPS:
        raise ValueError(f"a range may have at most {MAX_HOPS} hops")
    if not 0 < fewest <= most:
        raise ValueError("a range starts at 1 or more, and rises, as in `*1..3`")
    return fewest, most


def from_cypher(text: str) -> str | None:
    """The same query in the notation, if `text` is a pattern of Cypher."""
    text = re.sub(r"(?is)^\s*match\s*|(?<=\))\s*(where|return)\b.*", "", text).strip()
    ours, position, unnamed = "", 0, 0
    while node := _NODE.match(text, position):
        unnamed += not node[1]
        ours += (node[1] or f"v{unnamed}") + f":{node[2]}" * bool(node[2])
        if node.end() == len(text):
            return ours
        if edge := _CYPHER_EDGE.match(text, node.end()):
            backward, name, labels, hops, forward = edge.groups("")
            labels = re.sub("[: ]", "", labels)
            inside = f"{name}:{labels or WILDCARD}" if name and not hops else labels + hops
            ours += f" {backward}-{f'[{inside}]-' * bool(inside)}{forward} "
        elif edge := re.compile(r"\s*,\s*").match(text, node.end()):
            ours += ", "
        else:
            break
        position = edge.end()
    return None
