"""One writer's lessons, words, symbols and alphabets."""

import json
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from os import PathLike
from pathlib import Path
from sqlite3 import Connection
from typing import Any, TypeVar

from pend.core.errors import PendError
from pend.core.lesson import Lesson, is_visible, tidy
from pend.core.paths import data_dir
from pend.profile.alphabet import OwnAlphabet, script_of
from pend.profile.database import Database
from pend.profile.folder import Notice
from pend.profile.rows import (
    ALPHABET,
    LESSON,
    SYMBOL,
    alphabet_of,
    alphabet_row,
    lesson_of,
    packed,
    symbol_of,
)
from pend.shapes.symbol import Symbol

T = TypeVar("T")

LONGEST_WORD = 100


class Profile:
    """Reading a profile that does not exist gives nothing and creates nothing."""

    def __init__(self, folder: str | PathLike[str] | None = None) -> None:
        self.folder = data_dir() if folder is None else Path(folder)
        if self.folder.is_file():
            raise PendError(f"{self.folder}: this is a file; name the folder that holds a profile")
        self._file = Database(self.folder)
        self.path, self.files = self._file.path, self._file.files
        self.busy = threading.Lock()
        """Held while a thread changes or loads the profile. Whoever reads ink does not wait."""

    def stamp(self) -> Hashable:
        """Differs after any change by any process, at the cost of one `stat`."""
        return self._file.stamp()

    def notices(self) -> list[Notice]:
        """Of damage that was found, for as long as the damaged copy is there."""
        return self._file.notices()

    def words(self) -> list[str]:
        rows = self._rows("SELECT DISTINCT word FROM words ORDER BY word")
        return [word for (word,) in rows]

    def own_words(self) -> list[str]:
        """The words that the user listed, without those that lessons brought."""
        rows = self._rows("SELECT word FROM words WHERE lesson IS NULL ORDER BY word")
        return [word for (word,) in rows]

    def add_words(self, words: Iterable[str]) -> int:
        """Returns how many were new."""
        wanted = {checked_word(word) for word in words}
        if not wanted:
            return 0
        new = wanted.difference(self.words())
        self._file.write(lambda db: _add_words(db, wanted, None))
        return len(new)

    def remove_words(self, words: Iterable[str]) -> int:
        """Returns how many were there."""
        present = [(word,) for word in set(map(tidy, words)).intersection(self.words())]
        if present:
            self._file.remove(
                lambda db: db.executemany("DELETE FROM words WHERE word = ?", present)
            )
        return len(present)

    def symbols(self) -> list[Symbol]:
        def query(db: Connection) -> list[Symbol]:
            return [
                symbol_of(*row) for row in db.execute(f"SELECT {SYMBOL} FROM symbols ORDER BY 1")
            ]

        return self._read(query, [])

    def symbols_stamp(self) -> Hashable:
        """Differs when the symbols do."""
        return hash(tuple(self._rows("SELECT * FROM symbols")))

    def put_symbol(self, symbol: Symbol) -> None:
        """Replaces a symbol of the same name."""
        self._file.write(lambda db: _put_symbol(db, symbol))

    def remove_symbol(self, name: str) -> bool:
        if not self._rows("SELECT 1 FROM symbols WHERE name = ?", name):
            return False
        self._file.remove(lambda db: db.execute("DELETE FROM symbols WHERE name = ?", (name,)))
        return True

    def alphabet_names(self) -> list[str]:
        return [name for (name,) in self._rows("SELECT name FROM alphabets ORDER BY name")]

    def alphabet(self, name: str) -> OwnAlphabet | None:
        def query(db: Connection) -> OwnAlphabet | None:
            row = db.execute(f"SELECT {ALPHABET} FROM alphabets WHERE name = ?", (name,)).fetchone()
            return alphabet_of(*row) if row else None

        return self._read(query, None) if name.isascii() else None

    def alphabets(self) -> list[OwnAlphabet]:
        return list(filter(None, map(self.alphabet, self.alphabet_names())))

    def remove_alphabet(self, name: str) -> bool:
        """Also drops the lessons in it."""

        def removal(db: Connection) -> None:
            rows = db.execute("SELECT id FROM lessons WHERE script = ?", (script_of(name),))
            _remove_lessons(db, {number for (number,) in rows.fetchall()})
            db.execute("DELETE FROM alphabets WHERE name = ?", (name,))

        if present := name in self.alphabet_names():
            self._file.remove(removal)
        return present

    def lessons(self, ids: Iterable[int] | None = None) -> list[Lesson]:
        """All of them or these, oldest first."""
        select = f"SELECT {LESSON} FROM lessons"

        def query(db: Connection) -> list[Lesson]:
            if ids is None:
                return [lesson_of(*row) for row in db.execute(f"{select} ORDER BY id")]
            found = (db.execute(f"{select} WHERE id = ?", (n,)) for n in sorted(set(ids)))
            return [lesson_of(*row) for rows in found for row in rows]

        return self._read(query, [])

    def lesson_ids(self) -> list[int]:
        """A lesson never changes: to teach its ink again gives it a new id."""
        return [number for (number,) in self._rows("SELECT id FROM lessons ORDER BY id")]

    def scripts(self) -> list[str]:
        """Those that have lessons."""
        return [name for (name,) in self._rows("SELECT DISTINCT script FROM lessons")]

    def lesson_dates(self, script: str) -> dict[int, float]:
        """By id. They tell a lesson from one with the same id in a file put in this one's place."""
        return dict(self._rows("SELECT id, created FROM lessons WHERE script = ?", script))

    def add(
        self,
        lessons: Sequence[tuple[Lesson, Iterable[str]]],
        words: Iterable[str] = (),
        symbols: Iterable[Symbol] = (),
        alphabets: Sequence[OwnAlphabet] = (),
    ) -> list[int]:
        """Keeps all of it or nothing. Each lesson comes with its new words. Returns their ids."""
        taught = [(lesson, [checked_word(w) for w in new]) for lesson, new in lessons]
        own, signs = [checked_word(word) for word in words], list(symbols)

        def change(db: Connection) -> list[int]:
            _add_words(db, own, None)
            for symbol in signs:
                _put_symbol(db, symbol)
            for row in map(alphabet_row, alphabets):
                db.execute("INSERT OR REPLACE INTO alphabets VALUES (?, ?, ?, ?, ?)", row)
            return [_put_lesson(db, lesson, new) for lesson, new in taught]

        return self._file.write(change) if taught or own or signs or alphabets else []

    def words_of_lessons(self) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for lesson, word in self._rows("SELECT lesson, word FROM words WHERE lesson"):
            found.setdefault(lesson, []).append(word)
        return found

    def remove_lessons(self, ids: Iterable[int]) -> int:
        """Also drops the words that they brought and all that was learnt from them."""
        wanted = set(ids)
        known = self._rows("SELECT id, digest FROM lessons")
        digests = {digest for number, digest in known if number in wanted}

        def removal(db: Connection) -> None:
            rows = db.execute("SELECT id, digest FROM lessons").fetchall()
            _remove_lessons(db, {number for number, digest in rows if digest in digests})

        if digests:
            self._file.remove(removal)
        return len(digests)

    def forget(self) -> None:
        """Removes the profile, its backup, its caches and any damaged copy."""
        self._file.erase()

    def learnt_for(self, model: str) -> str | None:
        """The model of the same script and reader that was last fine-tuned on the lessons."""
        kept = (name for (name,) in self._rows("SELECT model FROM learnt"))
        return next((name for name in kept if _family(name) == _family(model)), None)

    def learnt_from(self, model: str) -> list[int]:
        """The lessons that `learnt` stems from."""
        rows = self._rows("SELECT lessons FROM learnt WHERE model = ?", model)
        return _ids(rows[0][0]) if rows else []

    def learnt(self, model: str) -> bytes | None:
        """What was worked out from the lessons for this model. It can be worked out again."""

        def query(db: Connection) -> bytes | None:
            row = db.execute("SELECT cache FROM learnt WHERE model = ?", (model,)).fetchone()
            return self.files.cached(row[0]) if row and row[0] else None

        return self._read(query, None)

    def keep_learnt(self, model: str, lessons: Sequence[int], data: bytes) -> bool:
        """Refuses if one of the lessons was forgotten in the meantime."""

        def change(db: Connection) -> bool:
            if not set(lessons) <= {number for (number,) in db.execute("SELECT id FROM lessons")}:
                return False
            for (name,) in db.execute("SELECT model FROM learnt").fetchall():
                if _family(name) == _family(model):
                    db.execute("DELETE FROM learnt WHERE model = ?", (name,))
            row = model, json.dumps(lessons), self.files.cache(data)
            db.execute("INSERT INTO learnt VALUES (?, ?, ?)", row)
            return True

        return self.path.exists() and self._file.write(change)

    def _rows(self, query: str, *values: object) -> list[Any]:
        return self._read(lambda db: db.execute(query, values).fetchall(), [])

    def _read(self, query: Callable[[Connection], T], nothing: T) -> T:
        return self._file.read(query, nothing)


class SalvagedProfile(Profile):
    """What was sound in a damaged file, to read from."""

    def __init__(self, db: Connection) -> None:
        self._db = db

    def _read(self, query: Callable[[Connection], T], nothing: T) -> T:
        return query(self._db)


def checked_word(word: str) -> str:
    word = tidy(word)
    if not 0 < len(word) <= LONGEST_WORD or " " in word or not is_visible(word):
        raise PendError(
            f"{word[:40]!r} is not one word; use 1 to {LONGEST_WORD} characters and no space"
        )
    return word


def _add_words(db: Connection, words: Iterable[str], lesson: int | None) -> None:
    db.executemany("INSERT OR IGNORE INTO words VALUES (?, ?)", [(word, lesson) for word in words])


def _put_symbol(db: Connection, symbol: Symbol) -> None:
    row = (symbol.name, symbol.text, symbol.action, packed(symbol.samples))
    db.execute("INSERT OR REPLACE INTO symbols VALUES (?, ?, ?, ?)", row)


def _put_lesson(db: Connection, lesson: Lesson, words: list[str]) -> int:
    marks = json.dumps(lesson.marks) if lesson.marks else None
    same = "SELECT id, text, marks, doubt, script FROM lessons WHERE digest = ?"
    if old := db.execute(same, (lesson.digest,)).fetchone():
        same_label = (old[1], old[4]) == (lesson.text, lesson.script)
        if same_label and (old[2:4] == (marks, lesson.doubt) or (old[2] and not marks)):
            return int(old[0])
        _remove_lessons(db, {old[0]})
    row = (lesson.digest, lesson.kind, lesson.text, lesson.created or time.time(), marks)
    added = "INSERT INTO lessons VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)"
    number = db.execute(added, (*row, lesson.doubt, packed([lesson.ink]), lesson.script)).lastrowid
    assert number is not None
    _add_words(db, words, number)
    return number


def _remove_lessons(db: Connection, ids: set[int]) -> None:
    db.executemany("DELETE FROM lessons WHERE id = ?", [(number,) for number in ids])
    for model, lessons in db.execute("SELECT model, lessons FROM learnt").fetchall():
        if ids.intersection(_ids(lessons)):
            db.execute("DELETE FROM learnt WHERE model = ?", (model,))


def _family(model: str) -> list[str]:
    """A model's key is `script/reader/…`."""
    return str(model).split("/")[:2]


def _ids(listed: str) -> list[int]:
    """No ids if the list is damaged, for what was learnt can be learnt again."""
    try:
        return [int(number) for number in json.loads(listed)]
    except (ValueError, TypeError):
        return []
