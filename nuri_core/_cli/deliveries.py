"""What a search command prints and writes: a ranking, a tally or a stream."""

import contextlib
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

from .._base.atomic import replacing
from .._base.errors import InputError, NuriError, StorageError, did_you_mean, listing
from .._base.stopping import Stopped, check_stop
from .._base.types import Found
from .._engine.expansion import Expansion
from .._engine.results import Results, verdict
from .._engine.rows import ResultRows
from .._engine.tally import count_verdict, tally_of
from .._hooks.catalogue import how_to_install
from .._hooks.registry import registry
from .._run.ranking import reported, result_of
from .json_rows import JsonRows
from .outputs import JsonLines, JsonOutput, TextLines
from .streams import discard
from .table import table_lines, tally_lines
from .terminal import terminal_width

_TOO_MANY_TO_HOLD = 5_000_000
_BATCH = 128  # results that a stream describes between two looks at the clock


class RankingDelivery:
    method = "render"  # that its output needs

    def __init__(self, path: Path | None, json: bool) -> None:
        self.path, self.json = path, json
        self.output: Any = None if path is None else _output_for(path, self.method)()
        self.problem: NuriError | None = None  # in writing the file
        self.printed: Iterable[str] = ()

    def write(self, results: Results) -> None:
        """Write the file. What is to be printed is made now too, if it is not too much to hold."""
        try:
            if self.path is not None:
                self._save(self.path, results)
        except NuriError as error:
            self.problem = error
        lines = self.lines(results)
        self.printed = list(lines) if len(results) < _TOO_MANY_TO_HOLD else lines

    def rehearse(self, results: Results) -> None:
        """Do about the work of `write`, to no effect."""
        list(self.lines(results))
        if self.output is not None:
            (self.output if getattr(self.output, "is_linear", False) else JsonOutput()).render(
                results
            )

    def lines(self, results: Results) -> Iterable[str]:
        if self.json:
            return [JsonOutput().line(self._content(results)).rstrip()]
        return self._table(results)

    def verdict(self, results: Results) -> str:
        return verdict(results)

    def _content(self, results: Results) -> Any:
        return results

    def _table(self, results: Results) -> Iterable[str]:
        return table_lines(results, terminal_width())

    def _save(self, path: Path, results: Results) -> None:
        content = self._ask(self.method, self._content(results))
        with replacing(path) as file:
            file.write(content)

    def _ask(self, method: str, *arguments: object) -> Any:
        try:
            return getattr(self.output, method)(*arguments)
        except (NuriError, MemoryError):
            raise
        except Exception as error:
            raise NuriError(f"Cannot write {self.path}: its output failed ({error!r}).") from error


class TallyDelivery(RankingDelivery):
    method = "render_tally"

    def verdict(self, results: Results) -> str:
        return count_verdict(results.status, tally_of(results).total, "counted")

    def _content(self, results: Results) -> Any:
        return tally_of(results)

    def _table(self, results: Results) -> Iterable[str]:
        return tally_lines(tally_of(results))


class StreamDelivery(RankingDelivery):
    """To the file if there is one, or else to standard output."""

    method = "line"

    def __init__(self, path: Path | None, json: bool) -> None:
        super().__init__(path, json)
        if self.output is None or (json and isinstance(self.output, TextLines)):
            self.output = JsonLines() if json else TextLines()
        self.reader_left = False
        self._written = 0
        self._file: TextIO | None = None
        self._json: JsonRows | None = None

    def emit(self, expansion: Expansion, results: Sequence[Found]) -> None:
        graph, show = expansion.search.graph, expansion.search.settings.show
        if not self._written and hasattr(self.output, "heading"):
            self._put(self._ask("heading", result_of(expansion, results[0], graph, 1)))
        if isinstance(results, ResultRows) and hasattr(self.output, "_lines") and not show:
            scores, codes = results.levels()
            text = self.output._lines(results.vertices, list(map(reported, scores)), codes)
            return self._put(text, len(results))
        if isinstance(results, ResultRows) and isinstance(self.output, JsonLines) and not show:
            self._json = self._json or JsonRows(result_of(expansion, results[0], graph, 1))
            if lines_of_json := self._json.lines(results, self._written + 1):
                return self._put(lines_of_json, len(results))
        for start in range(0, len(results), _BATCH):
            ranked = enumerate(results[start : start + _BATCH], self._written + 1)
            lines = [self._ask("line", result_of(expansion, x, graph, n)) for n, x in ranked]
            self._put("".join(lines), len(lines))
            if start + _BATCH < len(results):
                check_stop()

    def lines(self, results: Results) -> Iterable[str]:
        return ()

    def verdict(self, results: Results) -> str:
        return count_verdict(results.status, self._written, "written")

    def _save(self, path: Path, results: Results) -> None:
        self._put("")  # an empty stream replaces an old file too
        with contextlib.suppress(OSError):  # all that could be written has been flushed
            self._open().close()

    def _open(self) -> TextIO:
        if self._file is None and self.path is not None:
            self._file = self.path.open(
                "w", encoding="utf-8", errors="backslashreplace", newline=""
            )
        return self._file or sys.stdout

    def _put(self, text: str, count: int = 0) -> None:
        try:
            self._open().write(text)
            self._open().flush()
            self._written += count
        except OSError as error:
            if self.path is None:
                discard(sys.stdout)
            if isinstance(error, BrokenPipeError):
                self.reader_left = True
                raise Stopped from None
            where = self.path or "standard output"
            raise StorageError(f"Cannot write to {where} ({error.strerror}).") from error


def _output_for(path: Path, method: str) -> Any:
    """One of ours still serves where a stranger's of its name lacks the method."""
    installed, suffix = registry(), path.suffix[1:].lower()

    def able(name: str) -> Any:
        parts = installed.find("output", name), installed.displaced.get(("output", name))
        return next((part.cls for part in parts if part and hasattr(part.cls, method)), None)

    if (found := able(suffix)) is not None:
        return found
    known = sorted(filter(able, installed.parts("output")))
    if method != "render" or not suffix:
        endings = " or .".join(sorted(known, key=lambda name: name != "json"))
        problem = "must end in" if method != "render" else "needs a suffix that names its kind:"
        raise InputError(f"-o: here {path} {problem} .{endings}.")
    raise InputError(
        f"No output named {suffix!r} is installed (installed: {listing(known, 30)})."
        + (how_to_install("output", suffix) or did_you_mean(suffix, known))
    )
