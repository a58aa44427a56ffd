"""Runs Nuri searches on a Dask cluster."""

from typing import Any

import nuri_core as nuri

from ._executor import DaskExecutor


@nuri.hookimpl
def nuri_executors() -> dict[str, type[Any]]:
    return {"dask": DaskExecutor}
