"""The real daemon with two more operations, for the tests of its clients.

`say` publishes a given event, so that a test can have exactly the revision or the odd text that it
is about. `heard` tells what clients have asked for. Ink still goes through the recogniser.
"""

import itertools
import sys

from tests.support.daemon import Daemon, wait_for, words_of

_ids = itertools.count(1_000_000)


class ScriptedDaemon(Daemon):
    def __init__(self, *arguments, **options):
        start = "import sys; sys.path.append(sys.argv.pop(1)); from tests.support import scripted"
        root = __file__.rsplit("/", 3)[0]
        command = [sys.executable, "-c", f"{start}; scripted.main()", root]
        super().__init__(*arguments, command=command, **options)
        self._control = self.client()

    def request(self, op, **keys):
        return self._control.request(op, **keys)

    def word(self, text, *others, topic="text", **keys):
        """Publishes a word with these other readings, and returns its id."""
        keys = {"confidence": 0.9, "space_before": True, "replaces": [], "literal": text} | keys
        readings = [{"text": reading, "confidence": 0.1} for reading in (text, *others)]
        return self._say(topic, type="word", text=text, alternatives=readings, **keys)

    def words(self, sentence):
        return [self.word(text) for text in sentence.split()]

    def preview(self, text):
        self._say("preview", type="preview", text=text, space_before=True, replaces=[])

    def gesture(self, name, *replaces):
        return self._say("text", type="gesture", name=name, replaces=replaces)

    def heard(self, op):
        return [request for request in self.request("heard")["requests"] if request["op"] == op]

    def forget(self):
        self.request("heard", forget=True)

    def await_context(self, text):
        wait_for(lambda: [request["text"] for request in self.heard("context")][-1:] == [text])

    def await_target(self, target):
        wait_for(lambda: self.request("status")["target"] == target)

    def write(self, ink):
        """Plays ink, and returns the words that stand at its end."""
        status = self.request("status")
        self.play(ink)
        since = self.request("since", session=status["session"], seq=status["text_seq"])
        words = words_of(since["events"])
        assert words
        return words

    def _say(self, topic, **event):
        event["id"] = next(_ids)
        self.request("say", topic=topic, event=event)
        return event["id"]


def text_of(words, before=""):
    return (before + "".join(" " * word["space_before"] + word["text"] for word in words)).lstrip()


def main():
    from pend.cli.main import main
    from pend.daemon import core

    handle, requests = core.Daemon.handle, []

    def handle_more(daemon, request):
        keys = request.keys
        if keys["op"] == "say":
            daemon.events.publish(
                keys["topic"], {"target": daemon.transcript.target} | keys["event"]
            )
            return {}
        if keys["op"] == "heard":
            requests[:] = [] if keys.get("forget") else requests
            return {"requests": requests}
        if keys["op"] in ("context", "correct"):
            requests.append(keys)
        return handle(daemon, request)

    core.Daemon.handle = handle_more
    sys.exit(main())
