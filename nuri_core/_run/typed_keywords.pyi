# Written by tools/write_keywords.py from _base/settings.py.

from os import PathLike
from typing import TypedDict

class InputKeywords(TypedDict, total=False):
    format: str | None
    labels: object
    weights: object
    attributes: object
    weight_from: str | None
    keep_vertices: str | None
    keep_edges: str | None
    combine: str | None
    directed: bool
    ignore_edge_labels: bool
    header: bool | None
    encoding: str | None
    source_column: str | None
    target_column: str | None
    name_column: str | None
    label_column: str | None
    weight_column: str | None
    edge_label_column: str | None
    edge_weight_column: str | None
    sheet: str | None
    bipartite: bool
    zero_edges: bool | None
    comments: bool | None
    literal_names: bool
    separator: str | None
    skip_blank_ends: bool

class SearchKeywords(InputKeywords, total=False):
    expansion: str | None
    prune: bool
    priority: bool
    time_limit: float | None
    workers: int | None
    executor: str | None
    scheduler: object
    queue: str
    queue_memory: object
    spill_dir: str | PathLike[str] | None
    index_cache: bool
    show: str | list[str] | tuple[str, ...]

class CountKeywords(SearchKeywords, total=False):
    checkpoint: str | PathLike[str] | None
    checkpoint_every: float | None

class RankingKeywords(CountKeywords, total=False):
    k: int | None
    with_ties: bool
    all: bool
    disjoint: bool
