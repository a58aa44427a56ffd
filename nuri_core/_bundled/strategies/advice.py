"""What would help a search of user functions that has stopped with no proof."""

from numbers import Real

from ..._base.types import Score
from ..._engine.engine import Engine
from ..._hooks.catalogue import is_ours
from ..._run.outcome import Outcome
from ..._run.ranking import reported

_NEAR = 10  # a bound is near if it is within one part in so many of the score
_OWN_NOTES = ("memory", "failure", "executor", "caller")  # stops that say why, or need not
_DERIVED = (
    " (or a score such as s.weight or s.edge_count, with a limit on len(s) in `expandable`, "
    "from which Nuri derives one)"
)


def advise(engine: Engine, outcome: Outcome) -> None:
    definition = engine.expansion.search.definition
    if not is_ours(type(definition.computation)) and outcome.stopper.reason not in _OWN_NOTES:
        outcome.notes["advice"] = _advice(engine, outcome)


def _advice(engine: Engine, outcome: Outcome) -> str:
    strategy, cutoff = engine.expansion, engine.sink.cutoff
    definition, settings = strategy.search.definition, strategy.search.settings
    name, functions = definition.name, getattr(strategy, "functions", definition.functions)
    is_derived = getattr(strategy, "has_derived_bound", False)
    own = next((x for x in ("bound", "bound_with", "dominated") if x in functions), None)
    time = "more time" + " with --checkpoint" * (not settings.checkpoint and not settings.stream)
    hops = " If its results are connected, set `hops`." * (getattr(strategy, "hops", 0) is None)
    if cutoff.k is None:
        return f"To reach the end, let {name}.expandable refuse more, or allow {time}.{hops}"
    if cutoff.kth is None:
        wanted = "more results" if len(engine.sink) else "a result"
        guide = "its `priority`" if "priority" in functions else "a `priority`"
        return (
            f"To find {wanted}, let {name}.expandable refuse what cannot become relevant, or let "
            f"{guide} favour what nearly is.{hops}"
        )
    if not cutoff.prune:
        return "For a proof, leave out --no-prune, which makes the search visit every subgraph."
    if _is_near(reported(outcome.bound), reported(cutoff.kth[0])):
        return f"The bound is near, so {time} may give a proof."
    if own:
        return f"For a proof, make {name}.{own} tighter, or allow {time}.{hops}"
    if is_derived:
        return f"For a proof, give {name} a `bound` that is tighter than the derived one.{hops}"
    return f"For a proof, give {name} a `bound`{_DERIVED * strategy.compiled}.{hops}"


def _is_near(bound: Score, score: Score) -> bool:
    """Tuples are judged by the first items that differ."""
    if isinstance(bound, tuple) and isinstance(score, tuple):
        return next((_is_near(x, y) for x, y in zip(bound, score, strict=False) if x != y), True)
    are_numbers = all(isinstance(x, Real) for x in (bound, score))
    return are_numbers and bool(abs(bound - score) * _NEAR <= abs(score))
