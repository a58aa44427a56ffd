"""The passes over a computation, and what comes of them."""

from collections.abc import Mapping
from typing import Any

import attrs

from .calls import call_object, call_prelude
from .context import Location, Pass, Refusal, Site, active
from .graphs import Adjacency, Graph
from .inputs import Roots, Source
from .protocol import write_functions
from .values import Value

_MAX_PASSES = 60


@attrs.frozen(eq=False)
class Translation:
    source: str
    locations: list[Location]  # for each of its lines
    constants: dict[str, Any]
    fingerprints: dict[Source, Any]  # of all that it depends on
    given: dict[Source, Value]
    inferred: dict[Site, Value]
    files: dict[str, str]


def translate(
    strategy: str, names: Mapping[str, str], sign: int, roots: Roots, files: dict[str, str]
) -> Translation:
    """Raises `Refusal`. `files` has source text by file name, and gets what else is read."""
    inferred: dict[Site, Value] = {}
    fetched: dict[Source, Any] = {}

    def fetch(source: Source) -> Any:
        if source not in fetched:
            fetched[source] = source.fingerprint(roots, set())
        return fetched[source]

    for _ in range(_MAX_PASSES):
        singletons = {"graph": Graph(), "adjacent": Adjacency()}
        state = Pass(strategy, roots, files, inferred, call_object, call_prelude, fetch, singletons)
        token = active.set(state)
        try:
            constants = write_functions(names, sign)
        except Refusal:
            if state.changed:  # it may be about a type that has widened since
                continue
            raise
        finally:
            active.reset(token)
        if not state.changed:
            return _assembled(state, constants)
    raise Refusal(
        "the types of its values keep growing", "Do not nest a list or tuple in itself.", ("", 0)
    )


def _assembled(state: Pass, constants: dict[str, Any]) -> Translation:
    nowhere: Location = ("", 0)
    fields = [
        f"    {x.code.partition('.')[2]}: {x.kernel_type}"
        for v in state.given.values()
        for x in v.parts()
    ]
    head = [*(f"{name} = {value}" for name, value in constants.items()), "", ""]
    head += ["class Given(Record):", '    """Options, constants, and what prepare set."""', *fields]
    lines = [(text, nowhere) for text in (*head, "", "", "given: Given = GLOBAL")]
    for function in state.functions:
        lines += [("", nowhere), ("", nowhere), *function]
    texts = [
        text + f"  # line {where[1]}" * (where[1] > 0 and where != before)
        for (text, where), (_, before) in zip(lines, [("", nowhere), *lines], strict=False)
    ]
    fingerprints = {source: found[1] for source, found in state.sources.items()}
    locations = [where for _, where in lines]
    return Translation(
        "\n".join(texts) + "\n",
        locations,
        constants,
        fingerprints,
        state.given,
        state.inferred,
        dict(state.texts),
    )
