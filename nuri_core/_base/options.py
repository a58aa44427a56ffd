"""Options are attrs fields. The flag, TOML key, Python keyword and checks all come from one."""

import functools
import numbers
import os
import types
import typing
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import attrs
import numpy as np

from .errors import InputError, NuriError, did_you_mean, listing

T = TypeVar("T")
_LARGEST: dict[bool, Any] = {True: 10**18, False: 1e308}  # by whether the number is whole


def option(
    default: Any = attrs.NOTHING,
    *,
    help: str = "",
    minimum: float | None = None,
    metavar: str | None = None,
    writes: bool = False,
    excludes: str | None = None,
) -> Any:
    """Declare an option, as a field of an attrs class.

    The field gives a flag, its help, a key for jobs, a keyword for Python, and their checks. Its
    annotation may be `bool`, `int`, `float`, `str`, `Path`, a `Literal` or `Graph`; one of those or
    None; or a tuple of one of those, for a flag that repeats.

    Parameters
    ----------
    default
        Without one, the option is required.
    help
        One sentence, for `--help`.
    minimum
        The least number that is allowed.
    metavar
        What `--help` calls the value.
    writes
        Whether it is the `Path` of a file to write, which must be writable and none of the inputs.
    excludes
        A general option that it cannot go with, such as "disjoint".

    Examples
    --------
    >>> import attrs
    >>> @attrs.define
    ... class Sized:
    ...     size: int = nuri.option(3, minimum=1, help="Vertices in each result.")
    >>> Sized().size, Sized(size=5).size
    (3, 5)
    """
    said: dict[str, Any] = {"help": help, "minimum": minimum, "metavar": metavar}
    said |= {"writes": writes, "excludes": excludes}
    return attrs.field(default=default, kw_only=True, metadata={"option": said})


class Option(NamedTuple):
    """What one field says about its option."""

    name: str
    kind: Any
    choices: tuple[Any, ...]
    repeats: bool
    default: Any
    is_declared: bool  # by `option`, and not just a field
    help: str = ""
    minimum: float | None = None
    metavar: str | None = None
    writes: bool = False
    excludes: str | None = None
    # For a general option: see `settings.py`.
    since: str = ""
    section: str = "Options"
    traits: Any = None

    @property
    def flag(self) -> str:
        return flag(self.name)

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING

    def check(self, value: Any) -> Any:
        """`value` as the field's type, or an error that names the option."""
        if value is None and self.default is None:
            return None
        if not self.repeats:
            return self._check_one(value)
        many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        return tuple(map(self._check_one, value if many else [value]))

    def _check_one(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if self.choices and value not in self.choices:
            raise self._wrong(f"one of {listing(self.choices)}", value)
        if self.kind in (int, float):
            return self._check_number(value)
        if self.kind is bool and not isinstance(value, bool):
            raise self._wrong("true or false", value)
        if self.kind is str and not isinstance(value, str):
            raise self._wrong("text", value)
        if self.kind is Path:
            if not isinstance(value, str | os.PathLike) or not str(value) or "\0" in str(value):
                raise self._wrong("a path", value)
            return Path(os.path.expanduser(value))
        return value

    def _check_number(self, value: Any) -> Any:
        whole = self.kind is int
        wanted = numbers.Integral if whole else numbers.Real
        if isinstance(value, bool) or not isinstance(value, wanted) or value != value:
            raise self._wrong("a whole number" if whole else "a number", value)
        if self.minimum is not None and value < self.minimum:
            raise self._wrong(f"at least {self.minimum:g}", value)
        if not -_LARGEST[whole] < value < _LARGEST[whole]:
            raise self._wrong("a number of at most 18 digits" if whole else "finite", value)
        return self.kind(value)

    def _wrong(self, wanted: str, value: object) -> InputError:
        return InputError(f"The option {self.name} ({self.flag}) must be {wanted}, not {value!r}.")


def flag(name: str) -> str:
    return f"-{name}" if name == "k" else f"--{name.replace('_', '-')}"


def options_of(cls: Any) -> dict[str, Option]:
    """The options of an attrs class; any other class has none."""
    return _options_of(cls)


@functools.cache
def _options_of(cls: Any) -> dict[str, Option]:
    if not attrs.has(cls):
        return {}
    # `expansion: str = "vertex"` names a computation's strategy, and is no option.
    fields = [x for x in attrs.fields(cls) if x.init and (x.name != "expansion" or x.metadata)]
    return {field.name: _describe(cls, field) for field in fields}


def check_values(known: Mapping[str, Option], values: Mapping[str, Any]) -> dict[str, Any]:
    """Checked copies of `values`, all of which must be known options."""
    for name in values:
        if name not in known:
            hint = did_you_mean(name, known) or f" The options are: {listing(known, 50)}."
            raise InputError(f"There is no option {name!r}.{hint}")
    return {name: known[name].check(value) for name, value in values.items()}


def build(cls: type[T], values: Mapping[str, Any]) -> T:
    """An instance of `cls` with the given options, each checked."""
    known = options_of(cls)
    checked = check_values(known, values)
    for name, each in known.items():
        if each.required and name not in checked:
            raise InputError(f"The option {name} ({each.flag}) is required.")
    try:
        return cls(**checked)
    except (ValueError, TypeError) as error:  # from the class's own attrs validators
        raise InputError(f"{cls.__name__}: {error.args[0] if error.args else error}") from error


def values_of(instance: object) -> dict[str, Any]:
    return {name: getattr(instance, name) for name in options_of(type(instance))}


def _describe(cls: type[Any], field: "attrs.Attribute[Any]") -> Option:
    default: Any = field.default
    if isinstance(default, attrs.Factory):  # type: ignore[arg-type]
        default = None if default.takes_self else default.factory()
    kind: Any = field.type
    if isinstance(kind, str):
        kind = _resolve(cls, field.name, kind)
    if kind is None:
        kind = type(default) if isinstance(default, bool | int | float | str) else object
    if typing.get_origin(kind) in (typing.Union, types.UnionType):
        kinds = [each for each in typing.get_args(kind) if each is not type(None)]
        kind = kinds[0] if len(kinds) == 1 else float if set(kinds) == {int, float} else object
    repeats = typing.get_origin(kind) in (tuple, list)
    if repeats:
        kind = typing.get_args(kind)[0]
    choices = typing.get_args(kind) if typing.get_origin(kind) is Literal else ()
    return Option(
        name=field.name,
        kind=type(choices[0]) if choices else kind,
        choices=choices,
        repeats=repeats,
        default=default,
        is_declared="option" in field.metadata,
        **field.metadata.get("option", {"help": field.metadata.get("help", "")}),
    )


def _resolve(cls: type[Any], name: str, annotation: str) -> Any:
    """The type behind a postponed annotation. Those of other fields need not resolve."""
    owner = next(base for base in cls.__mro__ if name in getattr(base, "__annotations__", {}))
    alone = type("Alone", (), {"__annotations__": {name: annotation}})
    alone.__module__ = owner.__module__
    try:
        return typing.get_type_hints(alone)[name]
    except NameError as error:
        raise NuriError(f"The type of {cls.__name__}.{name} is not importable: {error}.") from error
