from dataclasses import replace

import numpy as np
import pytest

from pend import PendError
from pend.core.arrays import save_arrays
from pend.text.catalog import installed, load_language, own_path
from pend.text.from_list import make_language
from pend.text.language_file import VERSION, LanguageFile, Orthography
from pend.text.script import Script

GEORGIAN = Script("georgian", "აბგდევზთიკლმნო.,", right_to_left=False)


def test_a_language_keeps_its_own_script_and_orthography(tmp_path):
    made = make_language(["დედა 5", "მამა 3"], tmp_path, GEORGIAN)
    replace(made, orthography=Orthography(spaced_signs="?"), reader="other").save(own_path("ka"))
    language = load_language("ka")
    assert language.script.labels == GEORGIAN.labels and language.reader == "other"
    assert language.knows("დედა") and not language.knows("დე")
    assert language.orthography.spaced_signs == "?"


def test_a_language_is_the_same_once_it_is_saved_again(tmp_path):
    old = LanguageFile.load(installed()["fr"])
    old.save(tmp_path / "copy.npz")
    new = LanguageFile.load(tmp_path / "copy.npz")
    assert new.words == old.words and {"cœur", "école"} <= set(new.words)
    assert new.orthography.spaced_signs == ";:!?"
    np.testing.assert_array_equal(new.bigrams.following, old.bigrams.following)


@pytest.mark.parametrize("name", ["FR", "fr_FR.UTF-8", "fr-CA"])
def test_a_language_may_be_named_as_locales_name_it(name):
    assert load_language(name).name == "fr"


def test_a_file_without_its_parts_is_named_as_damaged(tmp_path):
    save_arrays(tmp_path / "xx.npz", VERSION, {})
    with pytest.raises(PendError, match=r"xx\.npz: damaged"):
        LanguageFile.load(tmp_path / "xx.npz")
