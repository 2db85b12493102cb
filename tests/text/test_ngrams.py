from collections import Counter

import numpy as np
import pytest

from pend.text.lexicon import packed
from pend.text.ngrams import letter_model, next_letter
from pend.text.script import Script

WORDS = ["αβγ", "αββα", "γαβ", "β", "αβγδ"]


def plain_chance(words, letters, order, history, letter):
    """Witten-Bell, straight from its definition."""
    padded = ["\0" * (order - 1) + word + "\0" for word in words]
    history, chance = "\0" * (order - 1) + history, 1 / (letters + 1)
    for length in range(order):
        context = history[len(history) - length :]
        after = Counter(
            word[i]
            for word in padded
            for i in range(order - 1, len(word))
            if word[i - length : i] == context
        )
        if after:
            chance = (after[letter] + 2 * len(after) * chance) / (after.total() + 2 * len(after))
    return 0.998 * chance + 0.002 / (letters + 1)


@pytest.mark.parametrize("order", [2, 4, 6])
@pytest.mark.parametrize("word", ["αβγ", "γγαβδ", "εα"])
def test_the_hash_table_gives_witten_bell_probabilities(order, word):
    model = letter_model(packed(WORDS, Script("greek", "αβγδε")), 5, order)
    state = model.start
    for place, letter in enumerate(word + "\0"):
        every = [next_letter(model, state, ord(each))[0] for each in "\0αβγδε"]
        assert np.exp(every).sum() == pytest.approx(1, abs=1e-5)
        chance, state = next_letter(model, state, ord(letter))
        assert np.exp(chance) == pytest.approx(plain_chance(WORDS, 5, order, word[:place], letter))


def test_a_large_alphabet_takes_room_only_for_what_occurs():
    letters = "".join(map(chr, range(0x4E00, 0x6000)))
    words = ["".join(w) for w in np.random.default_rng(0).choice(list(letters), (3000, 3))]
    model = letter_model(packed(words, Script("han", letters)), len(letters), 4)
    assert len(model.grams) < 4 * 4 * len(words)
    seen, unseen = (next_letter(model, model.start, ord(c))[0] for c in (words[0][0], "x"))
    assert seen > unseen
