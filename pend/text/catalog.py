"""The languages on this machine: the shipped ones and the user's."""

import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from pend.core.errors import PendError
from pend.core.packs import how_to_install, pack_folders
from pend.core.paths import MODELS, data_dir
from pend.text.language import Language
from pend.text.language_file import LanguageFile

DEFAULT = "en"
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,31}")


def installed(packs: bool = True) -> dict[str, Path]:
    """The user's languages come in place of shipped ones of that name."""
    folders = (*(pack_folders() if packs else ()), MODELS, data_dir())
    return {path.stem: path for each in folders for path in sorted(each.glob("languages/*.npz"))}


def own_path(name: str) -> Path:
    if not _NAME.fullmatch(name):
        raise PendError(f"{name!r} cannot name a language; use a short code such as `es`")
    return data_dir() / "languages" / f"{name}.npz"


def load_language(name: str) -> Language:
    """`de+en` is German with English mixed in."""
    main, *others = dict.fromkeys(_one_language(part.strip()) for part in name.split("+"))
    for other in others:
        if other.script.name != main.script.name:
            raise PendError(
                f"{main.name!r} and {other.name!r} are written in different scripts; choose one"
            )
    return main.mixed_with(others) if others else main


def _one_language(name: str) -> Language:
    known = installed(packs=False)
    if name not in known and name not in (known := installed()):
        # Settings and other programs also write `FR`, `de_DE` or `pt-BR`.
        by_case = {each.lower(): each for each in known}
        code = re.split(r"[-_.]", name.lower())[0]
        close = by_case.get(name.lower()) or by_case.get(code)
        if close is None and (cure := how_to_install(code)):
            raise PendError(f"the language {name!r} comes in a pack with its own licence; {cure}")
        if close is None:
            raise PendError(
                f"there is no language {name!r}; use one of {', '.join(sorted(known))}, "
                "or add it with `pend language add`"
            )
        name = close
    return _load(known[name], known[name].stat().st_mtime_ns)


def language_in(script: str) -> str | None:
    """Any installed language that is written in a script."""
    for name in sorted(installed(), key=lambda name: name != DEFAULT):
        with suppress(PendError):
            if load_language(name).script.name == script:
                return name
    return None


@lru_cache(maxsize=2)
def _load(path: Path, _modified: int) -> Language:
    return Language.of(path.stem, LanguageFile.load(path))
