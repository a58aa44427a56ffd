"""Our own plugins, and what each brings."""

FORMATS = [
    *("graphml", "gml", "gexf", "pajek", "node-link"),
    *("adjlist", "lad", "graph6", "dot", "dl", "ntriples", "xgmml", "cx"),
    *("turtle", "lgl", "neo4j"),
    *("excel", "parquet", "arrow", "npz", "mat"),
]
_OUR_PLUGINS = {
    "clique": {"computation": ["clique"]},
    "patterns": {"computation": ["patterns"]},
    "census": {"computation": ["census"]},
    "iso": {"computation": ["iso"]},
    "jit": {"expansion": ["compiled-vertex", "compiled-edge", "compiled-subset"]},
    "sets": {"computation": ["plex", "near-clique", "heavy-clique", "biclique"]},
    "diskqueue": {"queue": ["virtual", "diskcache"]},
    "dask": {"executor": ["dask"]},
    "formats": {"reader": FORMATS},
    "report": {"output": ["html"]},
}
# Someone else's part may have had one of these names first, and so keeps it.
LATER_NAMES = {
    "expansion": ["subset", "compiled-census", *_OUR_PLUGINS["jit"]["expansion"]],
    "computation": ["census", *_OUR_PLUGINS["sets"]["computation"]],
    "reader": FORMATS[5:],
}
OURS = {"nuri-core", *(f"nuri-{name}" for name in _OUR_PLUGINS)}
OUR_PACKAGES = {name.replace("-", "_") for name in OURS}


def how_to_install(kind: str, name: str) -> str:
    """A sentence on how to get one of our own parts; nothing for any other."""
    for plugin, parts in _OUR_PLUGINS.items():
        if name in parts.get(kind, ()):
            folders = [f"./plugins/nuri_{x}" for x in (*["jit"] * (plugin == "sets"), plugin)]
            return (
                f" It comes with the plugin nuri-{plugin}: in a clone of Nuri, "
                f"run `pip install . {' '.join(folders)}`."
            )
    return ""
