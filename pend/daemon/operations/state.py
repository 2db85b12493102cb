"""`pause`, `resume`, `toggle`, `language`, `languages` and `mode`."""

import asyncio
from typing import TYPE_CHECKING

from pend.core.protocol import Message
from pend.daemon.core import Daemon
from pend.daemon.requests import Request
from pend.engine.alphabets import language_names
from pend.profile.alphabet import alphabet_in

if TYPE_CHECKING:
    from pend.engine.recognizer import Recognizer


def attach(daemon: Daemon) -> None:
    switching = asyncio.Lock()

    @daemon.operation("pause")
    def pause(_: Request) -> Message:
        daemon.pause()
        return daemon.status()

    @daemon.operation("resume")
    def resume(_: Request) -> Message:
        daemon.resume()
        return daemon.status()

    @daemon.operation("toggle")
    def toggle(_: Request) -> Message:
        daemon.toggle()
        return daemon.status()

    def prepared(language: str) -> "Recognizer":
        recognizer = daemon.recognizer.with_language(language)
        recognizer.warm_up()  # another reader's kernels would be compiled on the loop, in mid-word
        return recognizer

    @daemon.operation("language")
    async def language(request: Request) -> Message:
        name = request.text("language")
        async with switching:
            # An alphabet may have been made anew under its name.
            script = daemon.recognizer.watcher.base.language.script.name
            if name != daemon.recognizer.language or alphabet_in(script):
                daemon.use(await asyncio.to_thread(prepared, name))
        return daemon.status()

    @daemon.operation("languages")
    async def languages(_: Request) -> Message:
        profile = daemon.recognizer.watcher.profile
        return {"languages": await asyncio.to_thread(language_names, profile)}

    @daemon.operation("mode")
    def mode(request: Request) -> Message:
        chosen = request.mode()
        daemon.close_words()
        daemon.transcript.default_mode, daemon.transcript.context_mode = chosen, None
        daemon.announce()
        return daemon.status()
