"""Mixed languages and modes ask the sentence model for only some of the links."""

import numpy as np

from pend.text.catalog import load_language


def test_a_link_scores_the_same_without_the_links_that_lead_to_it():
    model, words = load_language("en").sentences, ["", "at", "the", "same", "time"]
    came_from, links = np.array([0, 0, 1, 2, 3]), np.array([[0, 1], [1, 2], [2, 3], [3, 4]])
    whole = model.scores("It was", words, came_from, links)
    model.scores("", ["", "1", "2", "3", "4"], came_from, links)  # no stale state may help
    assert model.scores("It was", words, came_from, links[3:]) == whole[3]
