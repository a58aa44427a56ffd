"""The value of `--separator`."""

import re

import attrs

from ..._base.errors import InputError
from ..._base.settings import ReadOptions

_SEPARATORS = {
    **{"tab": "\t", "\\t": "\t", "space": " ", "blank": " "},
    **{"comma": ",", "semicolon": ";", "bar": "|", "pipe": "|"},
}


def with_literal_separator(options: ReadOptions) -> ReadOptions:
    """`--separator` may be a word, such as tab."""
    if (text := options.separator) is None:
        return options
    if not text or re.search(r'["\n\r\0\ud800-\udfff]', text):
        raise InputError(
            f"The option separator (--separator) must be text such as ';', tab or space, with "
            f"no quote or line break, not {text!r}."
        )
    named = _SEPARATORS.get(text.lower().removesuffix("s"), text)
    return attrs.evolve(options, separator=named)
