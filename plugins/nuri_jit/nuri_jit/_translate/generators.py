"""What Python evaluates item by item, and a kernel all at once.

That is the same unless something changes in between, and then the kernel falls back.
"""

import ast
from collections.abc import Iterable

from .context import current, new_site, require
from .inference import Variable, flag, is_flagged, shape_at
from .scopes import Scope
from .sequences import List, Stream, collected
from .values import NONE, Body, Value


def ahead(items: Value) -> Value:
    """The items of a generator of which Python may take only some."""
    if not isinstance(items, Stream):
        return items
    before, listed = current().mutations, collected(items)
    require(str(int(current().mutations == before)))
    return listed


def replay(scope: Scope, arguments: Iterable[Value], yielded: List) -> Stream:
    """The generator of a function, whose body is about to be run to its end."""
    state, site = current(), new_site("replayed")
    names = {node.id for node in ast.walk(scope.root) if isinstance(node, ast.Name)}
    owners = {x: owner for x in names - scope.own if (owner := scope.owner(x))}
    outside = [*arguments, *(owner.names.get(x, NONE) for x, owner in owners.items())]
    is_exposed = any(map(_may_change, outside))

    def changes() -> int:
        return state.mutations * is_exposed + sum(state.writes[x] for x in owners)

    def run(body: Body, _: bool) -> None:
        try:
            yielded.each(body)
        finally:
            if changes() != before:
                flag(site)

    before = changes()
    require(str(int(not is_flagged(site))))
    return Stream(run)


def _may_change(held: Value | Variable) -> bool:
    value = (shape_at(held.site) or NONE) if isinstance(held, Variable) else held
    return not value.storable or any(
        part.kernel_type in ("List", "Table")
        and not (getattr(part, "shared", False) or getattr(part, "frozen", False))
        for part in value.parts()
    )
