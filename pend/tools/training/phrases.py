"""What spliced lines say: real sentences, and the numbers, addresses and code between them."""

import lzma
import string
from pathlib import Path
from random import Random

from pend.tools.training.script import LATIN

LANGUAGES = ("en", "nl", "fr", "de")

# W is a word, # a digit and ^ a capital.
_NUMBERS = (
    "#", "##", "###", "####", "#####", "19##", "20##", "#.#", "##.##", "#,###", "##,###.##", "$##",
    "$#.##", "##%", "#.#%", "#:##", "##:##", "#/#", "##/##/##", "####-##-##", "###-####", "(###)",
    "+##", "-#", "#th", "#pm", "^#", "^##", "#^", "^^##", "v#.#", "#x#", "#+#=##", "#-#", "#)",
)  # fmt: skip
_ADDRESSES = (
    "W@W.com", "W.W@W.org", "W##@W.net", "www.W.com", "https://W.org/W", "http://W.io", "W.com/W",
    "/W/W", "~/W/W.txt", "./W", "W.py", "C:\\W", "W_W", "W-W", "W/W", "W()", "W(W)", "W[#]", "{W}",
    "--W", "W=#", "W.W", "<W>", "@W", "$W", "*W*", "`W`", "W->W", "W|W", "W&W", "^^^", "^.^.",
)  # fmt: skip


def sentences(data: Path, language: str) -> list[str]:
    with lzma.open(data / "language" / f"{language}.txt.xz", "rt", encoding="utf-8") as file:
        return [
            LATIN.spelling(line) for line in map(str.strip, file) if line and LATIN.can_spell(line)
        ]


class Phrases:
    def __init__(self, data: Path) -> None:
        self._sentences = {language: sentences(data, language) for language in LANGUAGES}
        words = {word for line in self._sentences["en"] for word in line.split()}
        self._words = sorted(word for word in words if word.isascii() and word.isalpha())

    def running_text(self, count: int, random: Random) -> list[str]:
        (language,) = random.choices(LANGUAGES, (6, 1, 2, 2))
        words = random.choice(self._sentences[language]).split()
        first = random.randrange(max(len(words) - count, 0) + 1)
        return words[first : first + count]

    def word(self, random: Random) -> str:
        return random.choice(self._words)

    def number(self, random: Random) -> str:
        return self._fill(random.choice(_NUMBERS), random)

    def address(self, random: Random) -> str:
        return self._fill(self.address_pattern(random), random)

    def address_pattern(self, random: Random) -> str:
        """An address with W in place of each word."""
        return self._fill(random.choice(_ADDRESSES).replace("W", "\0"), random).replace("\0", "W")

    def jumble(self, random: Random) -> str:
        """Characters in no order, so that the network learns shapes and not only spelling."""
        pools = (string.ascii_lowercase, string.ascii_uppercase, string.printable[:94])
        (pool,) = random.choices((*pools, string.punctuation), (3, 1, 2, 2))
        return "".join(random.choices(pool, k=random.randint(1, 6 if pool[0] != "!" else 2)))

    def _fill(self, pattern: str, random: Random) -> str:
        def filled(character: str) -> str:
            if character == "W":
                return self.word(random).lower()[:8]
            pool = {"#": string.digits, "^": string.ascii_uppercase}.get(character, character)
            return random.choice(pool)

        return "".join(map(filled, pattern))
