"""Self-contained HTML reports of Nuri results."""

from typing import Any

import nuri_core as nuri


class _HtmlOutput:
    def render(self, results: nuri.Results) -> bytes:
        from ._page import render_page  # its libraries are slow to import

        return render_page(results).encode(errors="backslashreplace")


@nuri.hookimpl
def nuri_outputs() -> dict[str, type[Any]]:
    return {"html": _HtmlOutput}
