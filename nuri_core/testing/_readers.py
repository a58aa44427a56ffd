"""The contract of a reader."""

import codecs
import random
from collections.abc import Iterator

from .._base.errors import InputError
from .._base.settings import ReadOptions
from .._bundled.readers.loading import graph_from, read_data
from .._graph.graph import Graph
from .._graph.source import Source

_ODDITIES = (b"", b"\n", b" ", b'"', b"-1", b"0", b"9" * 25, b"1e999", b"nan", b"\xff", b"\0", b",")


def check_reader(
    format: str, sample: bytes, *, vertices: int, edges: int, damaged: int = 200, seed: int = 0
) -> None:
    """Check the installed reader `format` on a text file's content.

    It must recognise the sample, as Windows saves it too, and give these counts. On damaged
    copies it must give a graph or an `InputError`, and never another exception.

    Examples
    --------
    >>> check_reader("dimacs", b"p edge 3 1\\ne 1 2\\n", vertices=3, edges=1, damaged=20)
    """
    windows = codecs.BOM_UTF8 + sample.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")
    is_text = b"\0" not in sample
    for content in (sample, windows, sample.decode().encode("utf-16")) if is_text else (sample,):
        graph = _read(content, None)
        got = graph.origin.format, graph.vertex_count, graph.edge_count
        if got != (format, vertices, edges):
            raise AssertionError(
                f"{content[:60]!r}... was read as {got}, not {format, vertices, edges}."
            )
    for content in _damaged(sample, damaged, random.Random(seed)):
        for chosen in (format, None):
            try:
                _read(content, chosen)
            except InputError:
                continue
            except Exception as error:
                raise AssertionError(f"{error!r} came of reading {content[:2000]!r}") from error


def _read(content: bytes, format: str | None) -> Graph:
    options = ReadOptions(format=format)
    return graph_from(*read_data(Source("sample", content, options), options), options)


def _damaged(sample: bytes, count: int, chance: random.Random) -> Iterator[bytes]:
    for _ in range(count):
        start, lines = chance.randrange(len(sample)), sample.splitlines(keepends=True)
        line = chance.randrange(len(lines))
        yield chance.choice(
            [
                sample[: start + 1],
                sample[:start] + chance.choice(_ODDITIES) + sample[start + chance.randrange(4) :],
                sample[:start] + chance.choice(_ODDITIES) + sample[start + 1 :],
                b"".join(lines[:line] + lines[line + 1 :]),
                b"".join([*lines[:line], chance.choice(lines), *lines[line:]]),
            ]
        )
