"""Our own plugins, and the parts that each brings. Nothing else in the core names a plugin."""

from typing import NamedTuple

FIRST_RELEASE = "0.1"


class Entry(NamedTuple):
    """A stranger's part keeps its name against one of ours that came after the first release."""

    module: str
    kind: str
    since: str
    names: str


CATALOGUE = (
    Entry("nuri_core._run.essential", "queue", "0.1", "memory"),
    Entry("nuri_core._run.essential", "executor", "0.1", "inline threads"),
    Entry("nuri_core._cli.outputs", "output", "0.1", "json"),
    Entry("nuri_core._cli.outputs", "output", "0.3", "jsonl txt"),
    Entry("nuri_core._bundled.outputs.plugin", "output", "0.1", "csv"),
    Entry("nuri_core._bundled.readers.plugin", "reader", "0.1", "edgelist matrix mtx dimacs"),
    Entry("nuri_core._bundled.readers.plugin", "reader", "0.1", "metis lg arabesque sif"),
    Entry("nuri_core._bundled.strategies.plugin", "expansion", "0.1", "vertex edge pattern"),
    Entry("nuri_core._bundled.strategies.plugin", "expansion", "0.2", "subset"),
    Entry("nuri_census", "computation", "0.2", "census"),
    Entry("nuri_census", "expansion", "0.2", "compiled-census"),
    Entry("nuri_clique", "computation", "0.1", "clique"),
    Entry("nuri_clique", "expansion", "0.1", "compiled-clique"),
    Entry("nuri_dask", "executor", "0.1", "dask"),
    Entry("nuri_diskqueue", "queue", "0.1", "virtual diskcache"),
    Entry("nuri_formats", "reader", "0.1", "graphml gml gexf pajek node-link"),
    Entry("nuri_formats", "reader", "0.2", "adjlist lad graph6 dot dl ntriples xgmml cx"),
    Entry("nuri_formats", "reader", "0.2", "excel parquet arrow npz mat"),
    Entry("nuri_formats", "reader", "0.3", "turtle lgl neo4j"),
    Entry("nuri_iso", "computation", "0.1", "iso"),
    Entry("nuri_iso", "expansion", "0.1", "compiled-iso"),
    Entry("nuri_iso", "expansion", "0.3", "compiled-join count-shape"),
    Entry("nuri_iso", "index", "0.1", "best-nearby by-label"),
    Entry("nuri_jit", "expansion", "0.2", "compiled-vertex compiled-edge compiled-subset"),
    Entry("nuri_patterns", "computation", "0.1", "patterns"),
    Entry("nuri_patterns", "expansion", "0.1", "compiled-patterns"),
    Entry("nuri_report", "output", "0.1", "html"),
    Entry("nuri_sets", "computation", "0.2", "plex near-clique heavy-clique biclique"),
    Entry("nuri_temporal", "computation", "0.3", "temporal temporal-census"),
    Entry("nuri_temporal", "expansion", "0.3", "compiled-temporal compiled-temporal-census"),
    Entry("nuri_modules", "computation", "0.3", "module"),
    Entry("nuri_modules", "expansion", "0.3", "compiled-module"),
)
NEEDS = {"nuri_sets": ("nuri_jit",)}
# Work that the core hands to a bundled module. The first of each that is there does it.
SERVICES = {
    "loading": ("nuri_core._bundled.readers.plugin", "nuri_core._run.essential"),
    "index cache": ("nuri_core._bundled.index_cache",),
    "promotion": ("nuri_core._bundled.strategies.promotion",),
    "dependencies": ("nuri_core._bundled.dependencies",),
    "advice": ("nuri_core._bundled.strategies.advice",),
    "combining": ("nuri_core._bundled.readers.combining",),
    "slot rows": ("nuri_core._bundled.readers.slot_rows",),
    "iterating": ("nuri_core._bundled.iterating",),
    "showing": ("nuri_core._bundled.outputs.showing",),
    "exporting": ("nuri_core._bundled.outputs.exporting",),
}
OUR_PACKAGES = {entry.module.partition(".")[0] for entry in CATALOGUE}
ENTRIES = {(entry.kind, name): entry for entry in CATALOGUE for name in entry.names.split()}


def is_ours(cls: type) -> bool:
    return cls.__module__.partition(".")[0] in OUR_PACKAGES


def how_to_install(kind: str, name: str) -> str:
    """A sentence on how to get one of our own parts; nothing for any other."""
    if (entry := ENTRIES.get((kind, name))) is None or "." in entry.module:
        return ""
    folders = " ".join(f"./plugins/{x}" for x in (*NEEDS.get(entry.module, ()), entry.module))
    return (
        f" It comes with the plugin {entry.module.replace('_', '-')}: in a clone of Nuri, "
        f"run `pip install . {folders}`."
    )
