"""The names of a function that is being lowered."""

import ast
import builtins
import contextlib
import types
from collections.abc import Iterator

from .context import Refusal, current, fall_back
from .inference import Variable
from .inputs import Source, load
from .sources import assigned_names
from .values import Value


class Scope:
    """A name holds the value last assigned to it. Where ways through the code meet, it holds a
    `Variable`, which every assignment on those ways writes."""

    def __init__(self, function: types.FunctionType, root: ast.AST, parent: "Scope | None") -> None:
        self.function, self.root, self.parent = function, root, parent
        self.names: dict[str, Value | Variable] = {}
        self.own: set[str] = set()
        self._variables: dict[str, Variable] = {}
        self._lasting: set[str] = set()

    def owner(self, name: str) -> "Scope | None":
        return self if name in self.own else self.parent and self.parent.owner(name)

    def read(self, name: str) -> Value:
        if (owner := self.owner(name)) is None:
            return load(self.outer_source(name))
        if name not in owner.names:
            raise fall_back()
        found = owner.names[name]
        return found.get() if isinstance(found, Variable) else found

    def write(self, name: str, value: Value) -> None:
        owner, value = self.owner(name), value.settled()
        assert owner is not None
        current().writes[name] += 1
        if name in owner._variables:
            owner._variables[name].set(value)
        if name not in owner._lasting:
            owner.names[name] = value

    def make_lasting(self, name: str) -> None:
        """For a name that an expression or a nested function assigns."""
        self._carry(name)
        self._lasting.add(name)
        self.names[name] = self._variables[name]

    def outer_source(self, name: str) -> Source:
        function = self.function
        if name in function.__code__.co_freevars:
            cell = (function.__closure__ or ())[function.__code__.co_freevars.index(name)]
            return Source((function, name), lambda _: cell.cell_contents, fixed=True)
        home = function.__globals__ if name in function.__globals__ else vars(builtins)
        if name not in home:
            raise Refusal(f"`{name}` is not defined", "Define or import it.")
        return Source((id(home), name), lambda _: home[name], fixed=True)

    @contextlib.contextmanager
    def meeting(self, statement: ast.stmt) -> Iterator[None]:
        """Around a statement that branches or loops."""
        assigned = [
            x for x in assigned_names(statement) if x in self.own and x not in self._lasting
        ]
        added = [x for x in assigned if x not in self._variables and self._outlives(x, statement)]
        for name in added:
            self._carry(name)
        if not isinstance(statement, ast.If):
            self._merge(assigned)
        try:
            yield
        finally:
            self._merge(assigned)
            for name in added:
                del self._variables[name]

    @contextlib.contextmanager
    def one_way(self) -> Iterator[None]:
        before = dict(self.names)
        try:
            yield
        finally:
            self.names = before

    def _carry(self, name: str) -> None:
        variable = self._variables[name] = Variable(name)
        if name in self.names:
            held = self.names[name]
            if isinstance(held, Variable):
                variable.copy(held)
            else:
                variable.set(held)

    def _merge(self, assigned: list[str]) -> None:
        for name in assigned:
            self.names.pop(name, None)
            if name in self._variables:
                self.names[name] = self._variables[name]

    def _outlives(self, name: str, statement: ast.stmt) -> bool:
        """If this errs, a name is read when it is not set, and that only falls back."""
        uses = [x for x in ast.walk(self.root) if isinstance(x, ast.Name) and x.id == name]
        uses.sort(key=lambda use: (use.lineno, use.col_offset))
        inside = [x for x in uses if statement.lineno <= x.lineno <= (statement.end_lineno or 0)]
        later = [x for x in uses if x.lineno > (statement.end_lineno or 0)]
        read_first = not inside or isinstance(inside[0].ctx, ast.Load)
        return name in self.names or read_first or any(isinstance(x.ctx, ast.Load) for x in later)
