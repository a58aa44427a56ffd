"""The user's functions, as the strategies call them. The translator writes each."""

from collections.abc import Callable

from .language import GENERATED, Floats
from .lists import List
from .subgraphs import Subgraph

SCORE_WIDTH: int = GENERATED
PRIORITY_WIDTH: int = GENERATED
HAS_EXTENSIONS: bool = GENERATED
HAS_DOMINATED: bool = GENERATED
HAS_DERIVED: bool = GENERATED
HAS_PRIORITY: bool = GENERATED
HAS_BOUND_WITH: bool = GENERATED
HAS_ALWAYS_FITS: bool = GENERATED

# What `bound` says. Only BOUNDED comes with a row.
HOPELESS = 0
BOUNDED = 1
UNBOUNDED = 2

relevant: Callable[[Subgraph], bool] = GENERATED
distance: Callable[[Subgraph], float] = GENERATED  # from being relevant
expandable: Callable[[Subgraph, int], bool] = GENERATED
may_grow: Callable[[Subgraph], bool] = GENERATED  # false only if no delta is expandable
extensions: Callable[[Subgraph], List] = GENERATED
score: Callable[[Subgraph, Floats], None] = GENERATED
priority: Callable[[Subgraph, Floats], None] = GENERATED
bound: Callable[[Subgraph, Floats], int] = GENERATED
bound_with: Callable[[Subgraph, int, Floats], int] = GENERATED
always_fits: Callable[[Subgraph, int], bool] = GENERATED
dominated: Callable[[Subgraph, Subgraph], bool] = GENERATED
