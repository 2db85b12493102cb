"""The lines of enrolment. Those that teach most come first, since a writer may stop early."""

import unicodedata

from pend.engine.alphabets import language_file, open_language
from pend.profile.store import Profile
from pend.text.language_file import LanguageFile

_COMMON_WORDS = 3000
_LINES, _WORDS_A_LINE = 15, 3
_DIGITS = "10 23 45 67 89"

_NAMES = (
    "Anna Ben Carl Dora",
    "Eve Fred Gus Hugo",
    "Ivy Jack Kim Leo Mia",
    "Ned Olga Paul Quinn",
    "Rob Sue Tom Una Vic",
    "Will Xena Yves Zoe",
    _DIGITS,
)
_ENGLISH = (
    "the quick brown fox",
    "jumps over a lazy dog",
    "we packed five boxes",
    "with juicy frozen figs",
    "she kept my blue vase",
    "under the stairs",
    "every morning at six",
    "quiet people write",
    "about their journey",
    "and amazing clever work",
    *_NAMES,
    "Yes, it's here. Why?",
)
_GERMAN = (
    "wir gehen über die Brücke",
    "zwölf große Äpfel",
    "jeder kauft viel Gemüse",
    "das Mädchen sitzt bequem",
    "ein Taxi steht vor dem Haus",
    "mein Hobby macht Spaß",
    "nächste Woche um acht",
    "schöne Grüße aus Köln",
    "der Zug fährt pünktlich",
    "Öl für die Übung",
    *_NAMES,
    "Ja, ich bin da. Warum?",
)
_FRENCH = (
    "le garçon boit un café",
    "nous voyageons en été",
    "ma sœur joue très bien",
    "quinze kilos de pêches",
    "voilà deux beaux wagons",
    "une île près de la côte",
    "il fait chaud en août",
    "où est le gâteau de Noël",
    "chaque matin vers sept",
    "du maïs pour demain",
    *_NAMES,
    "Oui, c'est ici. Et toi ?",
)
_DUTCH = (
    "wij fietsen naar school",
    "de jongen koopt zes boeken",
    "mijn hobby is erg leuk",
    "een taxi voor het café",
    "twee goede ideeën",
    "de quiz begint om acht",
    "zij drinkt warme thee",
    "onder de oude brug",
    "veel plezier vanavond",
    "fijne dag in België",
    *_NAMES,
    "Ja, zo'n dag. Waarom?",
)
PROMPTS = {"en": _ENGLISH, "de": _GERMAN, "fr": _FRENCH, "nl": _DUTCH}


def prompts_for(languages: str, profile: Profile) -> tuple[str, ...]:
    """For the main one of `de+en`. Without lines of its own, a language gets its common words."""
    name = open_language(languages.partition("+")[0], profile)[0].name
    return PROMPTS.get(name) or _from_lexicon(language_file(name, profile))


def _from_lexicon(language: LanguageFile) -> tuple[str, ...]:
    """Each word is the one whose letters have been written least so far."""
    common = (language.words[i] for i in (-language.shares).argsort(kind="stable")[:_COMMON_WORDS])
    words = [unicodedata.normalize("NFC", word) for word in common]
    pool = dict.fromkeys(word for word in words if 2 < len(word) < 8 and word.isalpha())
    written, chosen = "", []
    for _ in range(min(_LINES * _WORDS_A_LINE, len(pool))):
        worth = {letter: 4.0 ** -written.count(letter) for letter in set("".join(pool))}
        best = max(
            pool, key=lambda word: sum(worth[c] for c in sorted(set(word))) / (len(word) + 3)
        )
        del pool[best]
        written += best
        chosen.append(best)
    initials = {word[0]: word.capitalize() for word in reversed(pool) if word != word.capitalize()}
    chosen += sorted(initials.values())
    starts = range(0, len(chosen), _WORDS_A_LINE)
    digits = (_DIGITS,) if language.script.can_spell(_DIGITS.replace(" ", "")) else ()
    return (*(" ".join(chosen[at : at + _WORDS_A_LINE]) for at in starts), *digits)
