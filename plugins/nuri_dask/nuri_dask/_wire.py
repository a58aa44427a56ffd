"""Tasks and their answers as bytes."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from nuri_core.plugin import Cutoff, Expansion, Node, Step, pack, unpack


def pack_task(expansion: Expansion, nodes: Sequence[Node], cutoff: Cutoff) -> bytes:
    kth = [] if cutoff.kth is None else [cutoff.kth]
    return pack((cutoff[:3], *(_each(expansion.encode, x) for x in (nodes, cutoff.best, kth))))


def unpack_task(expansion: Expansion, task: bytes) -> tuple[list[Node], Cutoff]:
    (k, ties, prune), *lists = unpack(task)
    nodes, best, kth = (_each(expansion.decode, each) for each in lists)
    return nodes, Cutoff(k, ties, prune, tuple(best), kth[0] if kth else None)


def pack_step(expansion: Expansion, step: Step) -> bytes:
    results, children = (_each(expansion.encode, x) for x in (step.results, step.children))
    return pack((results, children, step.candidates, step.work, step.keys, step.notes))


def unpack_step(expansion: Expansion, answer: bytes) -> Step:
    results, children, *rest = unpack(answer)
    return Step(_each(expansion.decode, results), _each(expansion.decode, children), *rest)


def _each(convert: Callable[[Any], Any], triples: Iterable[Node]) -> list[Node]:
    return [(first, second, convert(state)) for first, second, state in triples]
