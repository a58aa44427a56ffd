"""Notes on members that look as if they were meant for the protocol, which ignores them."""

from ..._base.errors import did_you_mean
from ..._engine.definition import Definition
from ..._hooks.catalogue import is_ours

_PROTOCOL = (
    *("expandable", "extensions", "priority", "score", "bound", "dominated", "prepare", "describe"),
    *("bound_with", "always_fits", "hops", "maximal", "lower_is_better", "expansion"),
)


def spelling_notes(definition: Definition) -> list[str]:
    options, owner = definition.options, definition.name
    if "relevant" not in definition.functions or is_ours(type(definition.computation)):
        return []
    lacking = [name for name in _PROTOCOL if name not in definition.members]
    own = definition.class_members - {*_PROTOCOL, *options, "expansions", "score_of"}
    notes = [
        f"Nuri does not use {owner}.{name}.{hint}"
        for name in sorted(own)
        if (hint := did_you_mean(name, lacking, closeness=0.8))
    ]
    return notes + [
        f"{owner}.{name} is an option, which the search does not read. To set it for the "
        f"search, annotate it as `{name}: ClassVar`."
        for name in ("hops", "maximal")
        if name in options and definition.expansion == "subset"
    ]
