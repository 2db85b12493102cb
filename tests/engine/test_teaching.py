import subprocess
import sys
from dataclasses import replace
from itertools import islice
from random import Random

import numpy as np
import pytest

from pend import Recognizer, read_ink
from pend.core.events import final_text
from pend.core.ink import Ink
from pend.core.lesson import Lesson
from pend.engine.teaching import by_line, doubt_about, teach
from pend.motor.features import SIZED
from pend.motor.synthesis import write
from pend.readers.network.marking import analyse_ink
from pend.readers.network.model import NetworkModel
from pend.tools.evaluation.adapt import Tally, Trial, attempt, tables, untaught
from pend.tools.evaluation.distance import edits
from tests.support.ink import moved

PANGRAM = "the quick brown fox jumps over a lazy dog"


def read(recognizer, ink):
    return recognizer.recognize(ink, word=True).text


def errors(recognizer, lessons):
    return sum(edits(lesson.text, read(recognizer, lesson.ink)) for lesson in lessons)


def synthetic(text):
    return [Lesson(write(word, seed), word) for seed, word in enumerate(text.split())]


def fine_tuned(recognizer, lessons):
    kept = teach(recognizer, lessons)
    recognizer.watcher.relearn()
    return kept


def test_reading_stores_nothing(learner):
    assert learner.recognize(write("hello")).words
    assert not learner.watcher.profile.folder.exists()


def test_a_correction_counts_for_the_very_next_word(learner, hand):
    misread = list(islice((each for each in hand if read(learner, each.ink) != each.text), 10))
    fixed = 0
    for lesson in misread:
        teach(learner, [lesson])
        fixed += read(learner, lesson.ink) == lesson.text
    assert fixed >= 0.8 * len(misread) > 0


def test_only_new_words_join_the_lexicon_and_leave_with_their_lesson(learner):
    teach(learner, [Lesson(write("(Zorbel) went home"), "(Zorbel) went home")])
    watcher = learner.watcher
    assert watcher.profile.words() == ["Zorbel"]
    assert learner.current_reader().language.entry("Zorbel") >= 0
    watcher.profile.remove_lessons(watcher.profile.lesson_ids())
    assert (
        learner.current_reader().language.entry("Zorbel") < 0
        and not learner.current_reader().allographs
    )


def test_fifty_words_teach_a_real_hand_and_other_hands_stay_legible(learner, hand):
    held_out, others = hand[50:], synthetic("10 23 45 67 89 Anna Ben Carl went home")
    before = errors(learner, held_out), errors(learner, others)
    fine_tuned(learner, hand[:50])
    assert errors(learner, held_out) < 0.8 * before[0]
    assert errors(learner, others) <= before[1] + 3


def test_the_usual_size_tells_case_but_not_on_another_tablet(learner):
    fine_tuned(learner, synthetic(PANGRAM))
    letters = [write(letter) for letter in "oscwvOSCWV"]
    assert sum(read(learner, ink) == ink.text for ink in letters) >= 7
    model = learner.current_reader().model
    for text in ("o", "hello"):
        for scale, expected in ((1, 1), (0.1, 0), (10, 0)):
            features = analyse_ink(
                model, moved(write(text), scale=scale)
            ).activations.movement.features
            assert features[0, SIZED] == expected


def test_the_evaluation_measures_what_the_user_gets(learner, hand):
    reader, words = learner.watcher.base, hand[:60]
    tally = attempt(reader, untaught(reader, words), Trial("ten", 10), 0)
    drawn = Random("w131 0").sample(words, len(words))
    assert errors(learner, drawn[10:]) == tally.before
    fine_tuned(learner, drawn[:10])
    assert errors(learner, drawn[10:]) == pytest.approx(tally.after, abs=2)  # it is kept in float16


def test_right_labels_are_believed_and_other_words_are_not(learner, hand):
    reader, some = learner.current_reader(), hand[:60]
    assert sum(doubt_about(reader, lesson) is None for lesson in some) >= 57
    swapped = [Lesson(a.ink, b.text) for a, b in zip(some, hand[60:], strict=False)]
    assert sum(doubt_about(reader, lesson) is None for lesson in swapped) <= 1


@pytest.mark.parametrize("label", ["building", "a very long sentence indeed", "σπίτι"])
def test_a_rewritten_word_is_kept_but_not_learnt_from(learner, label):
    ink = write("house")
    before = learner.recognize(ink).words[0].confidence
    [kept] = fine_tuned(learner, [Lesson(ink, label, "correction")])
    watcher = learner.watcher
    assert kept.doubt and [each.text for each in watcher.profile.lessons()] == [label]
    assert learner.current_reader().model is watcher.base.model
    assert not learner.current_reader().allographs
    assert learner.recognize(ink).words[0].confidence == before


def test_a_character_that_the_network_lacks_is_learnt_and_read_inside_a_word(learner, data):
    russian = list(read_ink(data / "scripts/russian/train.jsonl.xz"))

    def written(text, nth):
        """By one real writer, with the letter ж for a sign that Latin lacks."""
        traces, left = [], 0.0
        for character in text:
            own = [ink for ink in russian if (ink.writer, ink.text) == ("ru08", character)][nth]
            xs = np.concatenate(own.traces)[:, 0]
            traces += moved(own, left - xs.min()).traces
            left += np.ptp(xs) + 15
        return Ink(traces)

    lessons = [Lesson(written("ж20", 0), "₹20"), Lesson(written("ж", 1), "₹")]
    assert [lesson.doubt for lesson in teach(learner, lessons)] == [None, None]
    assert read(learner, lessons[0].ink) == "₹20"
    learner.watcher.relearn()
    assert read(learner, written("ж35", 2)) == "₹35"
    assert read(learner, write("house")) == "house"


def test_the_pipeline_never_looks_at_the_profile(learner, monkeypatch):
    teach(learner, synthetic("one lesson"))
    pipeline, samples = learner.pipeline(), write("the old man").samples()
    monkeypatch.setattr("pend.profile.database.Database.stamp", lambda _: 1 / 0)
    monkeypatch.setattr("sqlite3.connect", lambda *_, **__: 1 / 0)
    assert final_text(pipeline.feed(samples) + pipeline.close()) == "the old man"


def test_an_endless_scribble_is_not_learnt_from(learner):
    dash = np.array([[0, 0, np.nan, 1], [1, 4, np.nan, 1]])
    dashes = Ink([dash + np.array([3 * i, 0, 0, 0]) for i in range(1000)])
    [kept] = teach(learner, [Lesson(dashes, "l" * 1000)])
    assert "too much ink" in kept.doubt


def test_a_new_model_relearns_from_the_ink(learner, tmp_path):
    fine_tuned(learner, synthetic(PANGRAM))
    shipped, profile = NetworkModel.shipped(), learner.watcher.profile
    weights = shipped.network.weights
    shipped.with_weights({**weights, "out": 1.01 * weights["out"]}).save(tmp_path / "new.npz")
    new = Recognizer(language="en", profile=profile.folder, model=tmp_path / "new.npz")
    key = new.watcher.key
    assert new.current_reader() is not new.watcher.base and not new.watcher.is_behind
    assert profile.learnt_for(key) == key != learner.watcher.key
    # Whoever is already reading does not stop to learn.
    learner.current_reader()
    assert learner.watcher.is_behind and profile.learnt_for(key) == key


def test_a_profile_begun_anew_leaves_nothing_of_the_old_one(learner):
    ink, watcher = write("lamp"), learner.watcher
    teach(learner, [Lesson(ink, "lamp")])
    watcher.profile.path.unlink()
    watcher.profile.add([(Lesson(ink, "other", doubt="no"), [])])
    assert not learner.current_reader().allographs


def test_lines_of_one_piece_become_lessons_of_their_own(learner):
    whole = Lesson(write("the old man\nwent home"), "the old man went home")
    lines = list(by_line(learner, whole))
    assert [line.text for line in lines] == ["the old man", "went home"]
    assert sum(len(line.ink.traces) for line in lines) == len(whole.ink.traces)


def test_learning_needs_no_torch():
    modules = "pend.readers.network.fine_tuning, pend.engine.teaching, pend.tools.evaluation.adapt"
    check = f"import sys, {modules}; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


def test_the_evaluation_scores_only_words_whose_text_was_not_taught(learner, hand):
    reader, trial = learner.watcher.base, Trial("few", 3, fine_tune=False)
    same = [replace(lesson, text="same") for lesson in hand[:6]]
    assert attempt(reader, untaught(reader, same), trial, 0).characters == 0
    different = [replace(lesson, text=f"w{i}") for i, lesson in enumerate(hand[:6])]
    assert attempt(reader, untaught(reader, different), trial, 0).characters == 6


def test_the_evaluation_pools_errors_over_writers_and_draws():
    results = {"a": [Tally(100, 10, 2, 1.0)] * 5, "b": [Tally(300, 10, 12, 2.0)] * 5}
    rows = [line.split() for line in tables(lambda _: results)]
    assert ["50", "words", "5.00%", "3.50%", "30.0%", "2.0"] in rows
    assert ["writer", "b", "3.33%", "4.00%", "-20.0%", "2.0"] in rows
