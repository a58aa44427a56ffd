from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._bundled.readers import slot_rows
from nuri_core._graph.copies import without_vertices

vertex = st.integers(0, 7)


@given(
    pairs=st.lists(st.tuples(vertex, vertex), min_size=1, max_size=30),
    directed=st.booleans(),
    taken=st.lists(vertex, max_size=1),
    key_bits=st.sampled_from([0, 64]),
)
def test_each_slot_has_its_rows_in_order(pairs, directed, taken, key_bits):
    graph = nuri.Graph([(*pair, {"n": n}) for n, pair in enumerate(pairs)], directed=directed)
    graph = without_vertices(graph, [v for v in taken if v < graph.vertex_count])
    with mock.patch.multiple(slot_rows, _KEY_BITS=key_bits, _BLOCK=4):
        index = graph.edge_rows()
    arcs = [
        tuple(map(graph.name, x)) for x in zip(graph.slot_owners(), graph.neighbors, strict=True)
    ]
    expected = [
        [n for n, pair in enumerate(pairs) if pair == arc or (not directed and pair == arc[::-1])]
        for arc in arcs
    ]
    assert [index.at(slot).tolist() for slot in range(len(arcs))] == expected
    assert index.starts[-1] == len(index.rows) == sum(map(len, expected))
