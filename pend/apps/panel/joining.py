"""Shows a letter by itself in the form that it has in its word, where a script joins them."""

import unicodedata
from functools import cache

_JOINER = "\u200d"
_PRESENTATION_FORMS = range(0xFB50, 0xFF00)


def joined_forms(word: str) -> list[str]:
    """Each character, with a joiner on the sides where it meets its neighbours."""
    pairs = zip(" " + word, word + " ", strict=True)
    joins = [one in _having("initial") and other in _having("final") for one, other in pairs]
    return [_JOINER * joins[i] + each + _JOINER * joins[i + 1] for i, each in enumerate(word)]


@cache
def _having(form: str) -> set[str]:
    """Python lacks Unicode's joining types, but the presentation forms tell the same."""
    parts = (unicodedata.decomposition(chr(code)).split() for code in _PRESENTATION_FORMS)
    return {chr(int(each[1], 16)) for each in parts if each[:-1] == [f"<{form}>"]}
