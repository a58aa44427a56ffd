"""Going on compiled, once a search in Python has shown that it is worth it."""

import dis
import inspect
import math
from typing import Any

import attrs

from ..._base.errors import InputError
from ..._engine.expansion import Search
from ..._hooks.catalogue import how_to_install
from ..._hooks.registry import registry
from ..._run.job import Job
from ..._run.outcome import Outcome

_SUBGRAPHS_IN_PYTHON = 10_000  # of some four calls each. No clock decides, so results repeat.
_LOOP_COST = 5
_COMPILABLE = ("vertex", "edge", "subset")


def promotion_due(job: Job) -> float:
    """The work after which it is tried, once."""
    is_wanted = job.settings.expansion is None and job.parts.expansion_name in _COMPILABLE
    is_dear = _has_loop(job.definition.function("expandable"))  # which is called the most
    return _SUBGRAPHS_IN_PYTHON // (_LOOP_COST if is_dear else 1) if is_wanted else math.inf


def _has_loop(function: Any) -> bool:
    if (code := getattr(function, "__code__", None)) is None:
        return False
    has_comprehension = any(map(inspect.iscode, code.co_consts))
    return has_comprehension or dis.opmap["FOR_ITER"] in code.co_code[::2]


def promoted(search: Search, outcome: Outcome) -> Any:
    """The compiled strategy, which the outcome's parts then name; or else None, with a note."""
    name = f"compiled-{outcome.parts.expansion_name}"
    if (part := registry().find("expansion", name)) is None:
        if "key" not in search.definition.functions:
            outcome.notes["compiling"] = (
                "This search ran in Python. Compiled, it may be a hundred times as fast."
                + how_to_install("expansion", name).replace("It comes", "The compiler comes")
            )
        return None
    if not issubclass(part.cls, outcome.parts.expansion):  # a stranger's, of that name
        return None
    try:
        expansion = outcome.stopper.interruptible(part.cls, search)
    except InputError as refusal:
        outcome.notes["compiling"] = f"{refusal} So the search went on in Python."
        return None
    outcome.parts = attrs.evolve(outcome.parts, expansion_name=name, expansion=part.cls)
    return expansion
