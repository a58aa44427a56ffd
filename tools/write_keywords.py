"""Writes the general options as types, since a type checker cannot work them out.

Run it after changing `nuri_core/_base/settings.py`.
"""

from pathlib import Path

import nuri_core
from nuri_core._base.options import Option
from nuri_core._run.keywords import KEYWORDS

STUB = Path(nuri_core.__file__).parent / "_run/typed_keywords.pyi"
_OPENING = """# Written by tools/write_keywords.py from _base/settings.py.

from os import PathLike
from typing import TypedDict
"""


def annotation(option: Option) -> str:
    kind = "str | PathLike[str]" if option.kind is Path else option.kind.__name__
    if option.repeats:
        return f"{kind} | list[{kind}] | tuple[{kind}, ...]"
    return f"{kind} | None" if option.default is None and kind != "object" else kind


def stub() -> str:
    """Each class adds to the one before."""
    lines, base, inherited = [_OPENING], "TypedDict", set[str]()
    for name, options in KEYWORDS.items():
        fields = [f"    {x.name}: {annotation(x)}\n" for x in options if x.name not in inherited]
        lines += [f"\nclass {name}({base}, total=False):\n", *fields]
        base, inherited = name, {option.name for option in options}
    return "".join(lines)


if __name__ == "__main__":
    STUB.write_text(stub())
