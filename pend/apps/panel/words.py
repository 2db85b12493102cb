"""The words of the strip, and the requests that change them where they went."""

from collections.abc import Callable, Sequence

from pend.apps.editing.document import Entries, Entry, applied, text_of
from pend.apps.editing.edits import Edit
from pend.apps.panel.link import NAME, DaemonLink
from pend.apps.panel.status import DaemonStatus
from pend.apps.panel.timer import once
from pend.client import Client, Refused
from pend.core.errors import PendError
from pend.core.protocol import Message

_MOST_TYPED = 200
_HANDOVER_MS = 1200
"""`pend type` gets this long to type what was sent before the panel takes the words back."""


class StripWords:
    """Words that went to an application, or under review those that gather here."""

    def __init__(
        self, link: DaemonLink, changed: Callable[[], None], say: Callable[[str], None]
    ) -> None:
        self._link, self._changed, self._say = link, changed, say
        self._status = DaemonStatus()
        self._typed: Entries = ()
        self._gathered: Entries = ()
        self._reviewed_apps: dict[str | None, bool] = {}
        """Where the user has switched review on or off."""
        self._out_of_reach: set[str] = set()
        self._handover = once(self._follow_review)
        self._claiming = False

    @property
    def entries(self) -> Entries:
        if self._status.is_private:
            return ()
        return self._gathered if self.reviewing else self._typed

    @property
    def has_gathered(self) -> bool:
        return bool(self._gathered) and self.reviewing

    @property
    def can_review(self) -> bool:
        """An editor that has claimed the words corrects them by itself."""
        return self._status.target in (None, NAME) and not self._status.is_private

    @property
    def reviewing(self) -> bool:
        field = self._status.text_field
        wanted = self._reviewed_apps.get(field.get("app"), field.get("purpose") == "terminal")
        return self.can_review and (wanted or bool(self._gathered))

    def is_in_reach(self, entry: Entry) -> bool:
        return self._status.can_revise and entry.name not in self._out_of_reach

    # Events

    def follow_status(self, status: DaemonStatus) -> None:
        previous, self._status = self._status, status
        moved = any(
            status.text_field.get(key) != previous.text_field.get(key) for key in ("app", "purpose")
        )
        if moved or status.target != previous.target or not status.online:
            self._typed = ()
        if status.target != previous.target or not status.online:
            self._claiming = False
        if status.text_field != previous.text_field:
            self.check_reach()
        self._follow_review()

    def follow_text(self, event: Message) -> None:
        def after(entries: Entries) -> Entries:
            changed = applied(entries, event)
            if event.get("source") != NAME or not event["replaces"]:
                return changed
            key = event["session"], event["id"]
            sure = event.get("confidence") == 1
            return tuple(e.rewritten(e.text) if e.key == key and sure else e for e in changed)

        if event.get("target") == NAME:
            self._gathered = after(self._gathered)
        elif not self.reviewing:
            self._typed = after(self._typed)[-_MOST_TYPED:]
            self.check_reach()

    def check_reach(self) -> None:
        """Asks which words the user has left behind by typing or clicking."""
        asked = self._typed

        def mark(answer: Message) -> None:
            keys = {(answer["session"], each) for each in answer["ids"]}
            self._out_of_reach = {entry.name for entry in asked if entry.key not in keys}
            self._changed()

        if asked and self._status.online:
            self._link.request("recent", mark)

    # Changes

    def press(self, name: str) -> None:
        if name == "newline" and self.has_gathered:
            self.send()
        elif self.reviewing and not self._gathered and name != "undo":
            self._hand_over(lambda client: client.request("key", name=name, source=NAME))
        else:
            self._link.request("key", name=name, source=NAME)

    def insert(self, text: str, space_before: bool, space_after: bool) -> None:
        keys = {"space_before": space_before, "space_after": space_after}
        self._link.request("insert", None, text=text, source=NAME, **keys)

    def edit(self, words: Sequence[Entry], edit: Edit) -> None:
        """Carries out an edit of some of the strip's words, which stand side by side."""
        old, entries = words[edit.first : edit.end], self.entries
        if not all(entry in entries and entry.key for entry in old):
            self._say("that word has just changed; try again")
        elif all(map(self.is_in_reach, old)):
            later = entries[entries.index(old[-1]) + 1 :]
            self._link.submit(lambda client: _revise(client, old, later[:1], edit), self._tell)
        elif edit.teaches and len(old) == len(edit.words) == 1:
            self._link.submit(lambda client: _teach(client, old[0], edit.words[0].text), self._tell)
        else:
            self._say("pend cannot change that word in the application")

    def _tell(self, news: str) -> None:
        if news:
            self._say(news)
        self.check_reach()

    # Review

    def toggle_review(self) -> None:
        wanted = not self.reviewing
        self._reviewed_apps[self._status.text_field.get("app")] = wanted
        if not wanted and self._gathered:
            self.send()
        self._follow_review()

    def send(self) -> None:
        """The word under the pen belongs to it, so the text is taken once that is published."""
        self._link.request("context", self._send_gathered, text="", client=NAME)

    def discard(self) -> None:
        def drop(_: Message) -> None:
            self._gathered = ()
            self._hand_over(lambda _: None)

        self._link.request("context", drop, text="", client=NAME)

    def expect_writing(self) -> None:
        """Takes the words back at once, since a claim in mid-word would cut it in two."""
        if self._handover.isActive():
            self._handover.stop()
            self._follow_review()

    def _send_gathered(self, _: Message) -> None:
        gathered, self._gathered = self._gathered, ()

        def insert(client: Client) -> bool:
            try:
                client.request("insert", text=text_of(gathered), source=NAME)
            except PendError as error:
                self._link.failed.emit(str(error))
                return False
            return True

        def restore(sent: object) -> None:
            if not sent:
                self._gathered = gathered + self._gathered
                self._changed()

        if gathered:
            self._hand_over(insert, restore)

    def _hand_over(
        self, work: Callable[[Client], object], then: Callable[[object], None] | None = None
    ) -> None:
        """Does something in the application itself, for which the claim must be given up."""
        self._handover.start(_HANDOVER_MS)
        self._claiming = False
        self._link.request("release", client=NAME)
        self._link.submit(work, then)
        self._changed()

    def _follow_review(self) -> None:
        if not self._status.online or self._handover.isActive():
            return
        if self._status.target == NAME and not self.reviewing:
            self._link.request("release", client=NAME)
        elif self._status.target != NAME and self.reviewing and not self._claiming:
            self._claim()

    def _claim(self) -> None:
        """The daemon forgets the words of an earlier claim, so they are given to it again."""
        self._claiming, again = True, self._gathered
        self._link.request("claim", client=NAME)
        self._link.request("context", text="", client=NAME)
        for entry in again:
            self.insert(entry.text, entry.spaced, True)

        def forget(_: Message) -> None:
            self._gathered = tuple(entry for entry in self._gathered if entry not in again)
            self._changed()

        self._link.request("status", forget)


def _named(entry: Entry) -> Message:
    assert entry.key
    return {"session": entry.key[0], "id": entry.key[1]}


def _revise(client: Client, old: Sequence[Entry], follower: Entries, edit: Edit) -> str:
    answer: Message = {}
    try:
        for entry in reversed(old[len(edit.words) :]):
            client.request("revise", text="", source=NAME, **_named(entry))
        for entry, new in zip(old, edit.words, strict=False):
            keys = {"text": new.text, "learn": edit.teaches, **_named(entry)}
            answer = client.request("revise", source=NAME, **keys)
    except Refused as error:
        if error.code == "unknown_word" and edit.teaches and len(old) == len(edit.words) == 1:
            return _teach(client, old[0], edit.words[0].text)
        raise
    place = {"session": key[0], "before": key[1]} if follower and (key := follower[0].key) else {}
    for new in edit.words[len(old) :]:
        client.request("insert", text=new.text, source=NAME, **place)
    return "learnt" if answer.get("learnt") else ""


def _teach(client: Client, entry: Entry, text: str) -> str:
    learnt = bool(client.request("correct", text=text, **_named(entry))["learnt"])
    return "learnt, but " * learnt + "pend cannot change that word in the application"
