"""What a search command prints and writes: a ranking, a tally or a stream."""

import contextlib
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from .._atomic import replacing
from .._engine.expansion import Expansion
from .._engine.rows import ResultRows
from .._errors import InputError, NuriError, StorageError
from .._graph.graph import Graph
from .._outputs.files import CsvOutput, JsonOutput, Output, tally_csv, tally_json, write_output
from .._outputs.streams import CsvLines, JsonLines, TextLines
from .._outputs.table import table_lines, tally_lines
from .._registry import registry
from .._results import Results, verdict
from .._run.ranking import reported, result_of
from .._stopping import Stopped, check_stop
from .._tally import count_verdict, tally_of
from .._types import Found
from .streams import discard
from .terminal import terminal_width

_TOO_MANY_TO_HOLD = 5_000_000
_BATCH = 128  # results that a stream describes between two looks at the clock


class RankingDelivery:
    suffixes: Sequence[str] = ()  # of the files that it can write; none for any

    def __init__(self, path: Path | None, json: bool) -> None:
        self.path, self.json = path, json
        self.suffix = path.suffix[1:].lower() if path else ""
        self.problem: NuriError | None = None  # in writing the file
        self.printed: Iterable[str] = ()
        if path is not None:
            self._check_suffix(path)

    def write(self, results: Results) -> None:
        """Write the file. What is to be printed is made now too, if it is not too much to hold."""
        try:
            self._save(results)
        except NuriError as error:
            self.problem = error
        lines = self.lines(results)
        self.printed = list(lines) if len(results) < _TOO_MANY_TO_HOLD else lines

    def rehearse(self, results: Results) -> None:
        list(self.lines(results))
        if self.path is not None:  # another kind may cost as much for a few results as for many
            (CsvOutput if self.suffix == "csv" else JsonOutput)().render(results)

    def _save(self, results: Results) -> None:
        if self.path is not None:
            write_output(self._output(), self.path, results)

    def lines(self, results: Results) -> Iterable[str]:
        if self.json:
            return [JsonOutput().render(results).decode().rstrip()]
        return table_lines(results, terminal_width())

    def verdict(self, results: Results) -> str:
        return verdict(results)

    def _output(self) -> Output:
        return registry().get("output", self.suffix)()  # type: ignore[no-any-return]

    def _check_suffix(self, path: Path) -> None:
        if self.suffixes and self.suffix not in self.suffixes:
            raise InputError(f"-o: here {path} must end in .{' or .'.join(self.suffixes)}.")
        if not self.suffix:
            raise InputError(
                f"-o: {path} needs a suffix that names its kind: .json, .csv or .html."
            )
        if not self.suffixes:
            self._output()


class TallyDelivery(RankingDelivery):
    suffixes = ("json", "csv")

    def _save(self, results: Results) -> None:
        if self.path is not None:
            with replacing(self.path) as file:
                file.write((tally_csv if self.suffix == "csv" else tally_json)(tally_of(results)))

    def lines(self, results: Results) -> Iterable[str]:
        tally = tally_of(results)
        return [tally_json(tally).decode().rstrip()] if self.json else tally_lines(tally)

    def verdict(self, results: Results) -> str:
        return count_verdict(results.status, tally_of(results).total, "counted")


class StreamDelivery(RankingDelivery):
    """To the file if there is one, or else to standard output."""

    suffixes = ("csv", "jsonl", "json", "txt")

    def __init__(self, path: Path | None, json: bool) -> None:
        super().__init__(path, json)
        self.reader_left = False
        self._written = 0
        self._file: TextIO | None = None
        self._format: JsonLines | None = None

    def emit(self, expansion: Expansion, results: Sequence[Found]) -> None:
        graph = expansion.search.graph
        first = result_of(expansion, results[0], graph, self._written + 1)
        text = ""
        if self._format is None:
            self._format = self._format_for(graph)
            text = self._format.heading(first)
        is_plain = not expansion.search.settings.show
        if (
            is_plain
            and isinstance(results, ResultRows)
            and isinstance(self._format, TextLines | CsvLines)
        ):
            scores, codes = results.levels()
            text += self._format.lines(results, list(map(reported, scores)), codes, first)
            self._put(text, len(results))
            return
        for start in range(0, len(results), _BATCH):
            ranked = enumerate(results[start : start + _BATCH], self._written + 1)
            lines = [self._format.line(result_of(expansion, x, graph, n)) for n, x in ranked]
            self._put(text * (not start) + "".join(lines), len(lines))
            if start + _BATCH < len(results):
                check_stop()

    def _save(self, results: Results) -> None:
        if self.path is not None:
            self._put("")  # an empty stream replaces an old file too
            with contextlib.suppress(OSError):  # all that could be written has been flushed
                self._open().close()

    def lines(self, results: Results) -> Iterable[str]:
        return ()

    def verdict(self, results: Results) -> str:
        return count_verdict(results.status, self._written, "written")

    @property
    def notes(self) -> list[str]:
        advice = f"{self.path} has one JSON value to a line. Such a file is best named .jsonl."
        return [advice] * (self.suffix == "json")

    def _format_for(self, graph: Graph) -> JsonLines:
        if self.suffix == "csv":
            return CsvLines(graph)
        return JsonLines() if self.json or "json" in self.suffix else TextLines(graph)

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
