"""What is refused, what is remarked on, and what a result shows."""

import pytest

pytestmark = [pytest.mark.kernels, pytest.mark.slow]
PATH, SECONDS = ["--query", "a -> b -> c"], 1704067200
COMMANDS = pytest.mark.parametrize("command", [["temporal", *PATH], ["temporal-census"]], ids=len)


@pytest.fixture
def ask(cli, tmp_path):
    """Of a triangle at those times."""

    def run(command, *options, times=(1, 2, 3), column="time", more=""):
        rows = [f"{u},{v},{time},7\n" for u, v, time in zip("xyz", "yzx", times, strict=True)]
        (tmp_path / "rows.csv").write_text(f"source,target,{column},fee\n{''.join(rows)}{more}")
        return cli(command[0], "rows.csv", "--directed", *command[1:], *options, "--json")

    return run


def is_refused(done, *words):
    return done.status == 2 and all(word in done.err for word in words)


def noted(done, *words):
    return any(all(word in note for word in words) for note in done.json["notes"])


@COMMANDS
def test_with_no_time_column_the_error_lists_those_that_could_be_one(ask, command):
    assert is_refused(ask(command, column="booked"), "--time-column", "booked", "fee")
    assert is_refused(ask(command, "--time-column", "tiem"), "tiem", "time")
    assert ask(command, "--time-column", "booked", column="booked").json["results"][0]["score"] == 1


@COMMANDS
def test_a_column_of_words_is_refused(ask, command):
    assert is_refused(ask(command, times=["soon", "later", "never"]), "time")
    assert is_refused(ask(command, times=["2024-01-01", "unknown", "2024-01-03"]), "unknown")


@COMMANDS
@pytest.mark.parametrize("digits", [3, 6, 9])
def test_a_duration_on_milliseconds_or_finer_is_refused(ask, command, digits):
    times, hour = [(SECONDS + x) * 10**digits for x in (0, 3600, 3600.5)], 3600 * 10**digits
    times = list(map(int, times))
    assert is_refused(ask(command, "--within", "1h", times=times), "--within", str(hour))
    assert ask(command, "--within", hour, times=times).status == 0


@COMMANDS
def test_a_duration_on_other_numbers_is_remarked_on(ask, command):
    assert noted(ask(command, "--within", "1h", times=[2019, 2020, 2021]), "1h", "seconds")
    assert not noted(ask(command, "--within", "2", times=[2019, 2020, 2021]), "seconds")
    assert not noted(ask(command, "--within", "1h", times=range(SECONDS, SECONDS + 3)), "seconds")


@COMMANDS
@pytest.mark.parametrize("duration", ["-1", "soon", "nan", "1M", "1y", ""])
def test_a_bad_duration_is_refused(ask, command, duration):
    assert is_refused(ask(command, f"--within={duration}"), "--within")


@COMMANDS
def test_loops_and_rows_with_no_time_are_counted(ask, command):
    done = ask(command, more="x,x,4,0\n" * 3 + "x,z,,0\n" * 2)
    assert noted(done, "3", "loop") and noted(done, "2", "no time")
    assert done.json["results"] == ask(command).json["results"]


@COMMANDS
def test_equal_times_that_hide_sequences_are_remarked_on(ask, command):
    days = {"times": ["2024-01-01"] * 3, "more": "x,y,2024-01-02,0\n" * 20}
    assert noted(ask(command, **days), "--equal-times")
    assert not noted(ask(command, "--equal-times", **days), "--equal-times")


@pytest.mark.parametrize(
    ("options", "word"),
    [
        (["--query", "a <-> b"], "<->"),
        (["--query", "a -> b -> c, a !-> c"], "Drop `!-`"),
        (["--query", "rows.csv"], "on one line"),
        (["--query", "a:*"], "edge"),
        (["--query", "a -> b, c -> d"], "connected"),
        ([*PATH, "--group-by", "d"], "--group-by"),
        ([*PATH, "--aggregate", "sum"], "--group-by"),
        ([*PATH, "--containing", "w"], "w"),
    ],
)
def test_what_is_no_sequence_is_refused(ask, options, word):
    assert is_refused(ask(["temporal"], *options), word)


def test_the_census_needs_direction(ask, cli):
    ask(["temporal-census"])
    assert is_refused(cli("temporal-census", "rows.csv"), "--directed")


def test_a_count_is_unscored(ask):
    printed = ask(["temporal", *PATH], "--count").json
    assert (printed["total"], printed["by_score"]) == (2, None)


def test_a_result_shows_its_rows_with_their_times(ask, cli):
    ask(["temporal-census"], times=["2024-01-01 09:00", "2024-01-01 09:05", "2024-01-02 09:00"])
    shown = cli("temporal", "rows.csv", "--directed", *PATH).out
    assert "09:00" in shown and "09:05" in shown and "300" in shown


def test_the_rows_of_a_range_come_from_left_to_right(ask):
    found = ask(["temporal", "--query", "a <-[*2]- b"], "--all", times=[2, 1, 9]).json["results"]
    assert [x["mapping"] for x in found] == [{"a": "z", "b": "x"}, {"a": "y", "b": "z"}]
