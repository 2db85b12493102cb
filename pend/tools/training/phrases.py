"""What spliced lines say: real sentences, and the numbers, addresses and code between them."""

import lzma
import re
import string
from pathlib import Path
from random import Random

from pend.text.modes import load_mode
from pend.tools.training.script import LATIN

LANGUAGES = ("en", "nl", "fr", "de")

# W is a word, # a digit and ^ a capital.
_NUMBERS = (
    "#", "##", "###", "####", "#####", "19##", "20##", "#.#", "##.##", "#,###", "##,###.##", "$##",
    "$#.##", "##%", "#.#%", "#:##", "##:##", "#/#", "##/##/##", "####-##-##", "###-####", "(###)",
    "+##", "-#", "#th", "#pm", "^#", "^##", "#^", "^^##", "v#.#", "#x#", "#+#=##", "#-#", "#)",
    "+#-###-####", "+####", "##.##.####", "#,##", "###.###.#.##", "#*#", "#/#=#", "#<#", "^^#-##",
)  # fmt: skip
_ADDRESSES = (
    "W@W.com", "W.W@W.org", "W##@W.net", "www.W.com", "https://W.org/W", "http://W.io", "W.com/W",
    "/W/W", "~/W/W.txt", "./W", "W.py", "C:\\W", "W_W", "W-W", "W/W", "W()", "W(W)", "W[#]", "{W}",
    "--W", "W=#", "W.W", "<W>", "@W", "$W", "*W*", "`W`", "W->W", "W|W", "W&W", "^^^", "^.^.",
    "W_^##@W.W.com", "W.org/W?W=#", "https://W.W.com/#", "~/.W/W", "../W", "/W/W_#.log", "W:##",
    "W#", "W\\W", "W::W", "W-#.#", "W+W@W.de", "W/W#W", "*.W", "W[W]", "W+=#", "%W", "W;", 'W="W"',
)  # fmt: skip
_SIGNED = (
    "€##", "##€", "#,##€", "€#.##", "£##", "£#.##", "¥###", "##¢", "§#", "§##", "##°", "##°C",
    "#µm", "µW", "#½", "½", "#×#", "##×##", "#÷#", "±#", "#±#", "¿W?", "¡W!", "©", "©20##", "W®",
    "«W»", "»W«", '„W"', "m²", "##m²", "x²", "cm³", "#³", "^²", "¶#", "№#", "→", "W→W", "←", "Ø",
    "Ø##",
)  # fmt: skip
_LONE_IN_CODE = "|||..++*/\\=-<>&{}"
_RARE_LETTERS = "ßßßøøœœææłłđðþØŒÆŁĐÞ"


def sentences(data: Path, language: str) -> list[str]:
    with lzma.open(data / "language" / f"{language}.txt.xz", "rt", encoding="utf-8") as file:
        return [
            LATIN.spelling(line) for line in map(str.strip, file) if line and LATIN.can_spell(line)
        ]


def english_text(data: Path, name: str) -> list[str]:
    return sentences(data, f"english-text/{name}")


class Phrases:
    def __init__(self, data: Path) -> None:
        self._sentences = {language: sentences(data, language) for language in LANGUAGES}
        self._sentences["en"] += (
            english_text(data, "oanc")[::4] + english_text(data, "requests")[::8]
        )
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

    def signed(self, random: Random) -> str:
        """Something with a character beyond ASCII."""
        if random.random() < 0.7:
            return self._fill(random.choice(_SIGNED), random)
        word, letter = self.word(random).lower()[:6], random.choice(_RARE_LETTERS)
        place = 0 if letter.isupper() else random.randint(1, len(word))
        return word[:place] + letter + word[place:]

    def code(self, random: Random) -> str:
        """Any word of a command or program, so that only the gaps can tell where its spaces are."""
        mode = load_mode("code")
        if random.random() < 0.12:
            return random.choice(_LONE_IN_CODE)

        def filled(found: re.Match[str]) -> str:
            if found[0] == "9":
                return random.choice(string.digits)
            if found.string[: found.start()] == "-" or random.random() < 0.2:
                return "".join(random.choices(string.ascii_lowercase, k=random.randint(1, 3)))
            return random.choice(mode.words) if random.random() < 0.5 else self._fill("W", random)

        return re.sub("[W9]", filled, random.choice(mode.samples))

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
                return self.word(random).lower()[: random.randint(2, 8)]
            pool = {"#": string.digits, "^": string.ascii_uppercase}.get(character, character)
            return random.choice(pool)

        return "".join(map(filled, pattern))
