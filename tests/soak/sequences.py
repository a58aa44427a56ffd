"""`temporal`, with any mixture of options, against exhaustive search."""

from . import ranked
from random_sequences import draw_question, plain


class Checker(ranked.Checker):
    def key(self, result):
        if self.question.group_by:
            return super().key(result)
        return frozenset(result.vertices), tuple(n for (n,) in result.edge_rows)

    def _shows_a_witness(self, key, result):
        question, timeline = self.question, self.question.timeline
        assert len(result.vertices) == len(key[0])
        assert any(
            x.mapping == result.mapping
            and self.same(x.score, result.score)
            and [question.pair(*e) for e in x.edges] == [question.pair(*e) for e in result.edges]
            for x in question.witnesses[key]
        ), f"the mapping of {result} fails, or has another score"
        times = [timeline.times[n] for n in key[1]]
        assert result.times == [plain(timeline.cell(x)) for x in times], (result, times)
        assert result.elapsed == [plain(x - times[0]) for x in times], (result, times)


def compare(rng, folder, question):
    ranked.compare(rng, folder, question, "temporal", Checker)


def trial(rng, folder):
    sizes, counts = rng.choice([((3, 6), (8, 30)), ((3, 12), (30, 80)), ((15, 40), (80, 250))])
    compare(rng, folder, draw_question(rng, sizes, counts, most_work=10_000))
