"""A language as it is stored."""

import json
import string
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from pend.core.arrays import Arrays, Floats, array_text, load_arrays, save_arrays, text_array
from pend.core.errors import PendError
from pend.text.bigrams import Bigrams
from pend.text.forms import FormModel
from pend.text.lexicon import Bytes
from pend.text.orthography import Orthography
from pend.text.script import Script, shipped_script, version_1_script
from pend.text.sentence_model import SentenceModel

VERSION = 2
_SENTENCES = "sentences_"
_CURE = "make it again with `pend language add`"


@dataclass(frozen=True, eq=False)
class LanguageFile:
    script: Script
    words: Sequence[str]
    """In lower case. `bigrams` numbers them in this order."""
    shares: Floats
    cases: Bytes
    """The usual `Case` of each word."""
    forms: FormModel
    bigrams: Bigrams = field(default_factory=Bigrams.none)
    orthography: Orthography = field(default_factory=Orthography)
    reader: str = "network"
    slurs: Sequence[str] = ()
    sentences: SentenceModel | None = None

    def save(self, path: Path) -> None:
        rarity = np.rint(-10 * np.log(self.shares / self.shares.sum()))
        header: dict[str, object] = {
            "reader": self.reader,
            "signs": self.forms.signs,
            "slurs": self.slurs,
        }
        header |= asdict(self.orthography)
        bigrams = self.bigrams
        arrays: Arrays = {
            "script": text_array(self.script.to_json()),
            "header": text_array(json.dumps(header)),
            "words": text_array("\n".join(self.words)),
            "rarity": rarity.clip(0, 255).astype(np.uint8),
            "case": self.cases.astype(np.uint8),
            "forms": self.forms.table.astype(np.float16),
            "followers": np.diff(bigrams.starts).astype(np.int32),
            "following_steps": np.diff(bigrams.following, prepend=0).astype(np.int32),
            "bonus": np.rint(8 * bigrams.bonus).clip(-127, 127).astype(np.int8),
            "otherwise": np.rint(8 * bigrams.otherwise).clip(-127, 127).astype(np.int8),
        }
        if self.sentences:
            arrays |= {_SENTENCES + name: array for name, array in self.sentences.arrays.items()}
        path.parent.mkdir(parents=True, exist_ok=True)
        save_arrays(path, VERSION, arrays)

    @classmethod
    def load(cls, path: Path) -> "LanguageFile":
        version, arrays = load_arrays(path, VERSION, _CURE)
        try:
            return cls._of(_from_version_1(arrays, path.stem) if version == 1 else arrays)
        except (KeyError, TypeError, ValueError) as error:
            raise PendError(f"{path}: damaged; {_CURE}") from error

    @classmethod
    def _of(cls, arrays: Arrays) -> "LanguageFile":
        header = json.loads(array_text(arrays["header"]))
        reader, signs, slurs = header.pop("reader"), header.pop("signs"), header.pop("slurs", ())
        sentences = {
            k.removeprefix(_SENTENCES): a for k, a in arrays.items() if k.startswith(_SENTENCES)
        }
        words = array_text(arrays["words"]).split("\n")
        if not len(words) == len(arrays["rarity"]) == len(arrays["case"]):
            raise ValueError("the arrays do not match")
        bigrams = Bigrams(
            np.concatenate([[0], arrays["followers"].cumsum(dtype=np.int64)]),
            arrays["following_steps"].cumsum(dtype=np.int32),
            (arrays["bonus"] / 8).astype(np.float32),
            (arrays["otherwise"] / 8).astype(np.float32),
        )
        return cls(
            Script.from_json(array_text(arrays["script"])),
            words,
            np.exp(arrays["rarity"].astype(np.float32) / -10),
            arrays["case"],
            FormModel(signs, arrays["forms"].astype(np.float32)),
            bigrams,
            Orthography(**header),
            reader,
            slurs,
            SentenceModel(sentences) if sentences else None,
        )


def _from_version_1(arrays: Arrays, name: str) -> Arrays:
    """It held indices into one fixed table, and French spacing went by the file's name."""
    script = version_1_script()
    spelt = arrays["names"].tobytes().decode("ascii").translate("\n" + script.labels[1:])
    true = {script.spelling(word): word for word in array_text(arrays["respelt"]).split()}
    words = [true.get(word) or script.composed(word) for word in spelt.split("\n")[:-1]]
    header = {
        "reader": "network",
        "signs": string.punctuation,
        "compounding": float(arrays["compounding"]),
        "spaced_signs": ";:!?" if name == "fr" else "",
    }
    return arrays | {
        "script": text_array(shipped_script("latin").to_json()),
        "header": text_array(json.dumps(header)),
        "words": text_array("\n".join(words)),
    }
