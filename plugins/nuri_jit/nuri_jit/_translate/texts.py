"""Labels and other strings. Each is held as its place among all of them, in sorted order."""

import attrs

from .context import Refusal, let, require
from .values import NONE, Atom, Value


@attrs.frozen(slots=False)
class Text(Atom):
    """None is -1, as the label of an unlabelled graph, and the empty string is 0."""

    noun = "a string"

    def unified(self, other: Value) -> Value | None:
        return self if other == NONE else None

    def converted(self, value: Value) -> Value:
        return Text("-1")

    def is_none(self) -> str:
        return f"({self.code} < 0)"

    def truth(self) -> str:
        return f"({self.code} > 0)"

    def rank(self) -> str:
        """For ordering, which None does not have."""
        require(f"{self.code} >= 0")
        return self.code

    def refusal(self, action: str, remedy: str = "") -> Refusal:
        return Refusal(
            f"{action[0].lower()}{action[1:]} a string does not compile",
            "Strings can be compared and looked up. Work out anything else in prepare, as a dict "
            "by label or a list by vertex.",
        )


def text(code: str) -> Text:
    return Text(let(code))
