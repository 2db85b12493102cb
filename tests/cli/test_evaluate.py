import json
from itertools import count
from types import SimpleNamespace

import pytest

from pend.tools.evaluation.distance import edits


def test_edit_distance():
    assert [edits("kitten", other) for other in ("kitten", "sitting", "")] == [0, 3, 6]


def test_figures_are_pooled_over_the_set(pend, written):
    path = written("good morning", "the house", labels=["good  morning", "the mouse"])
    figures = json.loads(pend("evaluate", "--json", path).out)
    assert (figures["pieces"], figures["words"]) == (2, 4)
    assert (figures["cer"], figures["wer"], figures["exact"]) == (round(100 / 21, 2), 25, 50)
    assert figures["confusions"] == [{"written": "m", "read": "h", "count": 1}]


def test_the_report_has_a_row_for_each_writer_and_style(pend, data):
    lines = pend(
        "evaluate", "--word", "--sample", 80, data / "benchmark/dev-letters.jsonl.xz"
    ).lines
    assert lines[1].split()[:2] == ["all", "80"]
    assert {"style", "writer", "confidence"} <= {line.split()[0] for line in lines if line}


def test_switching_off_the_normaliser_shows_on_sloping_ink(pend, written):
    command = ["evaluate", "--json", "--change", "rotate=35", written("the road goes uphill")]
    plain, crippled = (
        json.loads(pend(*command, *more).out) for more in ([], ["--without", "normalizer"])
    )
    assert plain["cer"] < crippled["cer"]


@pytest.mark.parametrize("change", ["tilt=3", "scale=0", "rate=fast", "rotate=nan"])
def test_a_bad_change_is_refused(pend, written, change):
    assert "use scale=F" in pend("evaluate", "--change", change, written("a")).complaint


def test_unlabelled_ink_is_refused(pend, written):
    assert "no piece has a label" in pend("evaluate", written("a", labels=[None])).complaint


def test_bench_reports_what_its_clock_says(pend, monkeypatch):
    monkeypatch.setattr("os.sched_setaffinity", lambda *_: None)  # it would pin the test run
    ticks = (n * 0.003 for n in count())
    clock = SimpleNamespace(perf_counter=lambda: next(ticks))
    monkeypatch.setattr("pend.tools.bench.recognition.time", clock)
    figures = {line[:52].strip(): line[52:].split() for line in pend("bench", "--quick").lines}
    for name in ("a word, median", "Kohonen map", "network", "word decoder"):
        assert figures[name] == ["3.00", "ms"]
    assert figures["ten times the ink in one piece"] == ["1.00", "times"]
