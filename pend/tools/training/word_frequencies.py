"""The languages in other scripts than Latin, which have word frequencies and no sentences."""

import re
from pathlib import Path

import numpy as np
import wordfreq

from pend.text.context import NO_CASES
from pend.text.forms import FormModel
from pend.text.language_file import LanguageFile
from pend.text.lexicon import Case
from pend.text.orthography import Orthography
from pend.text.script import Script, is_letter, shipped_script

_CASELESS = Orthography(compounding=-7.0, cases=NO_CASES, case_costs=((0.0,) * 6,) * 6)
_CASED = Orthography(compounding=-9.0)
# The script, the most words, and the orthography.
LANGUAGES = {
    "ru": ("cyrillic", 200_000, _CASED),
    "el": ("greek", 130_000, _CASED),
    "ar": ("arabic", 200_000, _CASELESS),
    "fa": (
        "persian",
        130_000,
        Orthography(-4.5, 1.0, cases=NO_CASES, case_costs=_CASELESS.case_costs),
    ),
}
# wordfreq's Persian is small, and most of what it lacks is a word that it has with one of these.
# The bar stands for the non-joiner.
_PERSIAN_PARTS = "می| نمی| |ها |های |هایی |ای |اند |ام |ایم |تر |ترین |اش ها های هایی ان ند یم ید"
_PART_SHARE = 0.01
# Of a thousand words, so many have each form; W is a run of letters and 9 a digit.
_FORMS = {
    "W": 790, "W,": 70, "W.": 70, "W:": 5, "W;": 3, "W?": 4, "W!": 3, "«W": 3, "W»": 3, "«W»": 3,
    "(W": 2, "W)": 2, "(W)": 2, "W-W": 4, "-": 4, "9": 5, "99": 5, "999": 4, "9999": 6, "99%": 1,
    "9.9": 1, "99:99": 1, "9999/99/99": 1, "-999": 1, "999-9999": 1, ",": 1, ".": 2, "9,99": 1,
}  # fmt: skip
_ARABIC_SIGNS = str.maketrans(",;?", "،؛؟")


def frequencies(language: str, script: Script, most: int) -> dict[str, float]:
    """The commonest words that the script spells and writes back as they are."""
    found = {}
    for folded, share in wordfreq.get_frequency_dict(language).items():
        word = re.sub("σ$", "ς", folded) if len(folded) > 1 else folded
        spelt = script.spelling(word)
        if all(map(is_letter, word)) and script.can_spell(word) and script.composed(spelt) == word:
            found[word] = share
            if len(found) == most:
                break
    return found


def build_languages(script: str, folder: Path) -> None:
    for language in (code for code, (name, *_) in LANGUAGES.items() if name == script):
        build_language(language, folder)


def build_language(language: str, folder: Path) -> None:
    name, most, orthography = LANGUAGES[language]
    script = shipped_script(name)
    words = frequencies(language, script, most)
    if language == "fa":
        words |= dict.fromkeys(_PERSIAN_PARTS.replace("|", "\u200c").split(), _PART_SHARE)
    forms = [form for form, count in _FORMS.items() for _ in range(count)]
    if script.right_to_left:
        numbers = [f"{'9' * a}٫{'9' * b}" for a in (1, 2, 3) for b in (1, 2, 4)]
        forms = [script.spelling(form.translate(_ARABIC_SIGNS)) for form in forms + numbers]
    signs = "".join(
        sorted({c for c in script.characters + "#" if not is_letter(c) and not c.isdecimal()})
    )
    listed = sorted(words)
    LanguageFile(
        script,
        listed,
        np.array([words[word] for word in listed]),
        np.full(len(listed), Case.LOWER, np.uint8),
        FormModel.of(forms, signs),
        orthography=orthography,
    ).save(folder / f"{language}.npz")
