from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp

from pend.readers.lattice import contour
from pend.readers.lattice.breaks import spans
from pend.readers.lattice.closed import WordList
from pend.readers.lattice.decoder import WordDecoder
from pend.readers.lattice.restrict import Alphabet
from pend.readers.lattice.search import search
from pend.readers.lattice.tuning import Tuning
from pend.text.catalog import load_language
from pend.text.context import needs_space
from pend.text.forms import EDGE, RUN
from pend.text.lexicon import NONE, Lexicon
from pend.text.ngrams import next_letter
from pend.text.orthography import Orthography
from pend.text.path import best_path, links_of
from tests.support.lattices import LATIN, lattice, paths, random_lattice, strokes


def read(*frames, language="en", own=(), context="", mode="text", **options):
    decoder = WordDecoder(LATIN, load_language(language).with_own(own), **options)
    table = lattice(*frames)
    return " ".join(
        f.alternatives[0].text for f in decoder.decode(table, strokes(table), context, mode=mode)
    )


def either(likelier, other):
    return {likelier: 0.6, other: 0.4}


@pytest.mark.parametrize("seed", range(3))
def test_without_a_language_the_search_sums_all_paths(seed):
    frames = random_lattice(seed, length=5)
    sums = {text: logsumexp(scores) for text, scores in paths(frames).items() if text}
    plain = Tuning(beam=400, margin=50.0).literal
    guesses = search(frames, LATIN, load_language("en"), plain, 5)
    assert [guess.labels for guess in guesses] == sorted(sums, key=sums.get, reverse=True)[:5]
    assert [g.score for g in guesses] == pytest.approx([sums[g.labels] for g in guesses], abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_word_list_is_ranked_by_best_path(seed):
    frames, words = random_lattice(seed), ["a", "ab", "abba", "abc", "cab", "cabcabcab", "cc"]
    best = {word: max(scores) for word, scores in paths(frames).items() if word in words}
    found = {guess.labels: guess.score for guess in WordList(words, LATIN).search(frames, 9)}
    assert found == pytest.approx(best, abs=1e-4)
    assert list(found) == sorted(best, key=best.get, reverse=True)


def test_a_word_list_answers_even_when_nothing_fits():
    assert read("x", word_list=WordList(["elephant", "zebra"], LATIN)) == "zebra"


def test_the_lexicon_is_a_dictionary_with_sums_over_prefixes():
    words = ["car", "Cart", "cat", "café", "dog"]
    lexicon = Lexicon.empty().with_own(words, LATIN)
    assert [lexicon.entry(word.upper(), LATIN) for word in words] == list(range(5))
    assert {lexicon.entry(word, LATIN) for word in ("ca", "cars", "λ")} == {NONE}
    assert lexicon.prefix_share[:4] / lexicon.share[0] == pytest.approx([5, 4, 4, 2])


def plain_prior(text, language, tuning):
    """The log-probability of a lower-case word of letters: in the lexicon, or else spelt out."""
    forms, state, spelt = language.forms.table, language.letters.start, tuning.unknown
    for code in [*map(ord, text), EDGE]:
        chance, state = next_letter(language.letters, state, code)
        spelt += chance
    ways = [spelt - 0.7]  # what lower case costs a word that is unknown, or usually lower case
    if language.knows(text):
        ways.append(np.log(language.lexicon.share[language.entry(text)]) - 0.2)
    return forms[EDGE, RUN] + logsumexp(ways) + forms[RUN, EDGE]


@pytest.mark.parametrize("seed", range(3))
def test_with_a_language_the_search_adds_the_prior_of_each_spelling(seed):
    frames, english = random_lattice(seed, "aet", length=5), load_language("en")
    lexicon = Lexicon.empty().with_own(["at", "ate", "eat", "tea", "tee"], LATIN)
    language = replace(english, lexicon=lexicon, orthography=Orthography(compounding=-1e3))
    tuning = Tuning(beam=400, margin=50.0, clear=0.0, other_case=-100.0)
    plain = {
        text: logsumexp(scores)
        + tuning.weight * plain_prior(text, language, tuning)
        + tuning.per_letter * len(text)
        for text, scores in paths(frames).items()
        if text
    }
    guesses = search(frames, LATIN, language, tuning, 8)
    assert [guess.labels for guess in guesses] == sorted(plain, key=plain.get, reverse=True)[:8]
    assert [g.score for g in guesses] == pytest.approx([plain[g.labels] for g in guesses], abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_best_path_and_the_chances_are_those_of_all_readings(seed):
    runs = sorted(
        [(-1, -1), *[(0, 2), (0, 5), (3, 5), (0, 9), (3, 9), (6, 9)] * 2], key=lambda r: r[1]
    )
    gains = np.random.default_rng(seed).normal(size=(len(runs),) * 2)

    def readings(i):
        if runs[i][1] == 9:
            yield (), 0.0
        for j in (j for j, run in enumerate(runs) if run[0] == runs[i][1] + 1):
            for rest, score in readings(j):
                yield (j, *rest), gains[i, j] + score

    every, (firsts, ends) = dict(readings(0)), np.array(runs).T.copy()
    links = links_of(firsts, ends)
    path, chances, _ = best_path(links, gains[*links.T], ends, 2.0)
    assert tuple(path) == max(every, key=every.get)
    mass = [sum(np.exp(s / 2) for r, s in every.items() if j in (0, *r)) for j in range(len(runs))]
    assert chances == pytest.approx(np.array(mass) / mass[0], rel=1e-4)


def test_a_bigram_is_looked_up_or_else_backed_off():
    english = load_language("en")
    starts, following, bonus, otherwise = english.bigrams
    entries = [-1, *(english.entry(word) for word in ("of", "the", "new", "york", "zebra"))]
    for one, other in product(entries, repeat=2):
        own = slice(starts[one], starts[one + 1])
        plain = dict(zip(following[own], bonus[own], strict=True)).get(other, otherwise[one])
        found = english.bigrams.scores(np.array([one]), np.array([other]))
        assert found == pytest.approx([plain if one >= 0 else 0])


def test_the_lexicon_decides_a_doubtful_letter():
    assert read("cl", either("c", "e"), "ar") == "clear"
    assert read("cl", either("c", "e"), "ar", literal=True) == "clcar"


@pytest.mark.parametrize("text", ["Xylqo", "x86_64", "a.b@example.org", "/usr/bin", "$1,250.00"])
def test_the_lexicon_never_rules(text):
    assert read(text) == text


def test_clear_ink_wins_over_the_lexicon_and_doubtful_ink_does_not():
    assert read("hou", {"z": 0.998, "s": 0.002}, "e") == "houze"
    assert read("hou", {"z": 0.7, "s": 0.3}, "e") == "house"


def test_other_words_come_before_a_third_form_of_one():
    table = lattice(either("h", "H"), "av", {"e": 0.997, "o": 0.003}, either(".", ","))
    (found,) = WordDecoder(LATIN, load_language("en"), 3, True).decode(table, strokes(table))
    assert [each.text[:-1].lower() for each in found.alternatives] == ["have", "have", "havo"]


def test_a_slur_is_offered_only_where_the_ink_says_it():
    def offered(*frames):
        table = lattice(*frames)
        (found,) = WordDecoder(LATIN, load_language("en")).decode(table, strokes(table))
        return [each.text for each in found.alternatives]

    assert "slut" not in offered("sl", either("o", "u"), "t")
    assert "slit" in offered("sl", either("o", "i"), "t")
    assert offered("slut")[0] == "slut"


def test_a_letter_in_the_shape_of_its_other_case_follows_the_word():
    assert read("T", "R", "eASUR", either("y", "Y")) == "TREASURY"


@pytest.mark.parametrize(
    ("frames", "mode", "text"),
    [
        (({"l": 0.9, "1": 0.1}, {"o": 0.9, "0": 0.1}, {"o": 0.9, "0": 0.1}), "number", "100"),
        (({"S": 0.9, "5": 0.1},), "number", "5"),
        ((either("I", "l"), "s ", either("I", "|"), " wc"), "code", "ls | wc"),
        (
            ("anna", {" ": 0.99, "": 0.01}, "92@mail.", either("C", "c"), "om"),
            "address",
            "anna92@mail.com",
        ),
    ],
)
def test_a_mode_decides_what_text_would_read_otherwise(frames, mode, text):
    assert read(*frames, mode=mode) == text != read(*frames)


def test_text_that_looks_like_a_command_is_also_read_as_one():
    doubtful = either("l", "I"), "s "
    assert read(*doubtful, "-la ./src") == "ls -la ./src"
    assert read(*doubtful, "it here?") == "Is it here?"


@pytest.mark.parametrize("parts", [("U.", "S."), ("real", "-estate"), ("#", "345"), ("57", "th")])
def test_a_gap_where_print_has_no_space_must_be_clear_to_be_one(parts):
    def with_gap(chance, odd_break):
        gap = {" ": chance, "": 1 - chance}
        return read("the ", parts[0], gap, parts[1], tuning=Tuning(odd_break=odd_break))

    assert with_gap(0.45, -3.0) == "the " + "".join(parts)
    assert with_gap(0.45, 0.0) == with_gap(1 - 1e-6, -3.0) == "the " + " ".join(parts)


def test_mixed_languages_each_keep_their_words():
    frames = ("das ", "M", either("a", "e"), "eting ist ", either("l", "h"), "eute")
    assert read(*frames, language="de+en").startswith("das Meeting ist")
    assert read("throu", either("q", "g"), "hout", language="de+en") == "throughout"
    assert read("Stra", either("B", "ß"), "e", language="en+de") == "Straße"


def test_digits_keep_company_with_digits():
    assert read("19", either("O", "0"), "5") == "1905"


def test_the_word_before_counts():
    assert read(either("w", "Y"), "ork", context="a lot of hard") == "work"
    assert read(either("w", "Y"), "ork", context="in New") == "York"


def test_a_sentence_begins_with_a_capital():
    assert read(either("s", "S"), "o", context="It was late.") == "So"
    assert read(either("S", "s"), "o", context="it was") == "so"


def test_the_words_decide_a_doubtful_break():
    assert read("win", either(" ", ""), "dow") == "window"
    assert read("of", either("", " "), "the") == "of the"


def test_every_doubtful_break_is_tried_both_ways():
    found = spans(lattice("a", either(" ", ""), "b", " ", "c"), 0.0)
    assert {span[:2] for span in found} == {(0, 2), (0, 6), (3, 6), (7, 10)}


def test_own_words_count_with_their_digits_hyphens_and_case():
    frames = (either("x", "X"), "R-2", either("8", "B"))
    assert read(*frames) != "XR-2B"
    assert read(*frames, own=["XR-2B"]) == "XR-2B"


@pytest.mark.parametrize(
    ("language", "frames", "word"),
    [
        ("fr", ("e", either("", "\u0301"), "cole"), "école"),
        ("de", ("gro", either("B", "ß"), "e"), "große"),
        ("de", ("Kuchengabelfabri", either("h", "k")), "Kuchengabelfabrik"),
        ("nl", ("fiet", either("r", "s")), "fiets"),
        ("fr", ("coeur",), "cœur"),
        ("en", ("hous", "e", either("\u0301", "")), "house"),
    ],
)
def test_each_language_prefers_its_own_words(language, frames, word):
    assert read(*frames, language=language) == word


def test_an_alphabet_rules_out_the_rest_and_keeps_their_evidence():
    assert read({"O": 0.9, "": 0.06, "7": 0.04}, alphabet=Alphabet("0123456789", LATIN)) == "0"
    assert read("?", alphabet=Alphabet("ab", LATIN)) in "ab"


def test_a_letter_on_its_own_is_read_by_its_shape_not_by_how_common_it_is():
    table = lattice({"u": 0.93, "a": 0.07})
    decoder = WordDecoder(LATIN, load_language("en"))
    for context, text in (("", "u"), ("this is", "a")):
        assert decoder.decode(table, strokes(table), context)[0].alternatives[0].text == text


def test_alternatives_are_ranked_and_their_confidences_are_chances():
    table = lattice(either("c", "b"), "a", either("t", "r"))
    (found,) = WordDecoder(LATIN, load_language("en"), top=3).decode(table, strokes(table))
    chances = [each.confidence for each in found.alternatives]
    assert len(chances) == 3 and chances == sorted(chances, reverse=True)
    assert 0.5 < sum(chances) <= 1
    assert found.literal == "cat"


def test_the_contour_tells_a_stem_from_a_flat_word():
    heights = [1.0, 1.0, 2.2, 1.0, 1.0]
    knots = np.array([np.linspace((x, 0), (x, -h), 6) for x, h in enumerate(heights)])
    above, below = contour.reach(knots, np.zeros(5, int))
    assert above > 1 and below == 0
    assert contour.mismatch("ale", above, below, LATIN) == 0
    assert contour.mismatch("ace", above, below, LATIN) > 0.9
    assert contour.mismatch("ape", above, below, LATIN) > 1.9


@pytest.mark.parametrize(
    ("text", "word", "language", "space"),
    [
        ("one", "two", "en", True),
        ("one", ",", "en", False),
        ("one ", "two", "en", False),
        ("", "one", "en", False),
        ("(", "one", "en", False),
        ("about", ".5", "en", True),
        ("quoi", "?", "en", False),
        ("quoi", "?", "fr", True),
    ],
)
def test_spacing(text, word, language, space):
    assert needs_space(text, word, load_language(language).orthography.spaced_signs) == space
