"""Which reader a file needs, and what to say if none that is installed can read it."""

import re
from collections.abc import Iterator, Mapping
from typing import AnyStr

from ..._base.errors import InputError
from ..._graph.source import Source
from ..._hooks.catalogue import how_to_install
from ..._hooks.registry import registry
from .tagged import is_binary_dimacs

# How the formats of nuri-formats begin, so that its absence can be named.
_BINARY_FORMATS = {
    "excel": rb"\xd0\xcf\x11\xe0|PK\x03\x04(?!.{26}\w+\.npy)",
    "npz": rb"PK\x03\x04",
    "parquet": rb"PAR1[\0-\x1f]",
    "arrow": rb"ARROW1\0|\xff{4}...\0",
    "mat": rb"MATLAB \d\.\d MAT-file",
}
_TEXT_FORMATS = {
    "graphml": r"\s*<.*<(\w+:)?graphml\b|\s*<graphml\b",
    "gexf": r"\s*<.*<gexf\b|\s*<gexf\b",
    "xgmml": r"\s*<.*XGMML",
    "gml": r"(\s*(Creator|Version|#)[^\n]*)*+\s*graph\s*\[",
    "pajek": r"(\s*%[^\n]*)*+\s*\*(vertices|network)\b",
    "node-link": r"\s*\{\s*\"",
    "cx": r"\s*\[\s*\{\s*\"(numberVerification|CXVersion|metaData)",
    "dot": r"(\s*/[/*][^\n]*)*+\s*(strict )?(di)?graph\b[^\n,]*\s*\{",
    "dl": r"\s*dl[\s,]+n[rcm]?\s*=",
    "ntriples": r"(\s*#[^\n]*)*+\s*(<\S+>|_:\S+)\s+<\S+>\s[^\n]*\.\s*(#|\n|$)",
    "turtle": r"(\s*#[^\n]*)*+\s*(@?(prefix\s+\S*:|base)\s*<|((<\S*>|\w*:\S+|a)\s+){2}\S+ [.;]\n)",
    "lgl": r"# \S+\n(\S+( \S+)?\n)*?([^\W\d]\S*)( [-+.\de]+)?\n(.*\n)?# \3\n",
    "neo4j": r'"?_id"?\W"?_labels\b[^\n]*_start[^\n]*\n"?\d',
    "graph6": r">>(graph|sparse)6<<",
}
_SUFFIXES = {
    **{".adjlist": "adjlist", ".lad": "lad", ".g6": "graph6", ".s6": "graph6"},
    **{".ttl": "turtle", ".lgl": "lgl"},
}
_UNREAD = {
    "a web page, or an error from a download": r"\s*(<!doctype html|<html|[45]\d\d:? [a-z ]+\s*$)",
    "XML or JSON of another kind": r"\s*(<[?!]|\[\s*[\[{])",
    "GDF": r"\s*nodedef>",
    "TGF": r"(\d+( .*)?\n)+#\n",
}
_AMBIGUOUS = {"lgl": r"((# \S+\n)++(\S+( \S+)?\n)++){3}"}  # or these could be edge lists


def binary_format(source: Source) -> str | None:
    return next(_matching(_BINARY_FORMATS, source.raw, re.DOTALL), None)


def recognize(source: Source) -> str:
    if is_binary_dimacs(source):
        return "dimacs"
    confidence, binary = {}, binary_format(source)
    # Of equals the first is chosen: the bundled readers, and then our others.
    readers = registry().parts("reader").items()
    for name, part in sorted(readers, key=lambda x: (not x[1].is_ours, x[1].plugin != "nuri-core")):
        if binary and part.plugin == "nuri-core":
            continue
        try:
            confidence[name] = float(part.cls().recognizes(source))
        except InputError:  # a reader of text, offered bytes
            continue
        except Exception as error:
            source.notes.append(f"The reader {name} failed, and was passed over: {error!r}.")
    best = max(confidence, key=lambda name: confidence[name], default="edgelist")
    if confidence.get(best, 0) < 0.9:
        _refuse_known(source, binary)
    return best if confidence.get(best) else "edgelist"


def _refuse_known(source: Source, binary: str | None) -> None:
    opening = "" if binary else source.data[:4096].decode(errors="ignore")
    known = _matching(_TEXT_FORMATS, opening, re.DOTALL | re.IGNORECASE)
    for name in filter(None, (binary, *known, _SUFFIXES.get(source.suffix))):
        if name not in registry().parts("reader"):
            raise InputError(f"{source.name}: this is {name}.{how_to_install('reader', name)}")
    if maybe := next(_matching(_AMBIGUOUS, opening, re.NOFLAG), None):
        remedy = f"Pass --format {maybe}, or else --format edgelist"
        raise source.error(f"this could be {maybe.upper()}. {remedy}")
    if kind := next(_matching(_UNREAD, opening, re.IGNORECASE), None):
        raise source.error(
            f"this looks like {kind}, which Nuri does not read. Get the graph as an edge list or "
            "GraphML; if it is one, pass --format"
        )


def _matching(signatures: Mapping[str, AnyStr], start: AnyStr, flags: int) -> Iterator[str]:
    return (name for name, signature in signatures.items() if re.match(signature, start, flags))
