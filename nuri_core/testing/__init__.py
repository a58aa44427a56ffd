"""Checks for plugin authors. Each raises `AssertionError`, and needs no test framework."""

from ._computations import check_computation
from ._expansions import check_expansion
from ._queues import check_queue
from ._readers import check_reader

__all__ = ["check_computation", "check_expansion", "check_queue", "check_reader"]
