"""`pause`, `resume`, `toggle` and `language`, which all answer as `status` does."""

import asyncio

from pend.core.protocol import Message
from pend.daemon.core import Daemon
from pend.daemon.requests import Request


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

    @daemon.operation("language")
    async def language(request: Request) -> Message:
        name = request.text("language")
        async with switching:
            if name != daemon.recognizer.language:
                daemon.use(await asyncio.to_thread(daemon.recognizer.with_language, name))
        return daemon.status()
