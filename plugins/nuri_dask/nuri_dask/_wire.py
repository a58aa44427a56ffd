"""Tasks and their answers as bytes."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from nuri_core.plugin import Cutoff, Expansion, Node, Step, pack, unpack


def pack_nodes(expansion: Expansion, nodes: Sequence[Node]) -> bytes:
    return pack(_each(expansion.encode, nodes))


def unpack_nodes(expansion: Expansion, packed: bytes) -> list[Node]:
    return _each(expansion.decode, unpack(packed))


def pack_cutoff(expansion: Expansion, cutoff: Cutoff) -> bytes:
    kth = [] if cutoff.kth is None else [cutoff.kth]
    return pack((cutoff[:3], *(_each(expansion.encode, x) for x in (cutoff.best, kth))))


def unpack_cutoff(expansion: Expansion, packed: bytes) -> Cutoff:
    (k, ties, prune), *lists = unpack(packed)
    best, kth = (_each(expansion.decode, each) for each in lists)
    return Cutoff(k, ties, prune, tuple(best), kth[0] if kth else None)


def pack_step(expansion: Expansion, step: Step) -> bytes:
    results, children = (_each(expansion.encode, x) for x in (step.results, step.children))
    return pack((results, children, step.candidates, step.work, step.keys, step.notes))


def unpack_step(expansion: Expansion, answer: bytes) -> Step:
    results, children, *rest = unpack(answer)
    return Step(_each(expansion.decode, results), _each(expansion.decode, children), *rest)


def _each(convert: Callable[[Any], Any], triples: Iterable[Node]) -> list[Node]:
    return [(first, second, convert(state)) for first, second, state in triples]
