"""The bundled outputs."""

from typing import Any

from ..._hooks.specs import hookimpl
from .csv_output import CsvOutput


@hookimpl
def nuri_outputs() -> dict[str, type[Any]]:
    return {"csv": CsvOutput}
