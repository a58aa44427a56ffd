"""Advice for a query whose label is in some other column than the graph's labels."""

import shlex

import numpy as np

from ..._base.errors import InputError
from ..._graph.attributes import Attribute, label_text
from ..._graph.graph import Graph
from ..numbers import to_number


def label_hint(graph: Graph, kind: str, label: str) -> str:
    """A sentence with a leading blank, or "". `kind` is vertex or edge."""
    # Not through `Columns.values`, which would make checkpoints depend on every column.
    columns = graph._attributes if kind == "vertex" else graph._columns.table.attributes
    name = next((name for name, each in columns.items() if _holds(each, label)), None)
    if name is None:
        return ""
    roles = graph.origin.provenance.get("columns", {})
    if kind == "edge" and name not in roles:  # with no header, weights go by their position
        name = next((x for x, role in roles.items() if role.endswith(name)), name)
    option = "--label-column" if kind == "vertex" else "--edge-label-column"
    return f" The column {name!r} holds {label!r}: read it with {option} {shlex.quote(name)}."


def _holds(attribute: Attribute, label: str) -> bool:
    try:
        values = attribute.values
    except InputError:
        return False
    present = values.data[~values.missing]
    if values.texts is not None:
        return label in values.texts and bool((present == values.texts.index(label)).any())
    return label in map(label_text, np.unique(present[present == to_number(label)]))
