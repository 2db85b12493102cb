"""`correct` and `profile`. Lessons are taken in a thread, and fine-tuned on in another process."""

import asyncio
import json
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from pend.core.errors import PendError
from pend.core.events import Word
from pend.core.ink import Ink
from pend.core.lesson import Lesson, tidy
from pend.core.protocol import Message
from pend.daemon.core import Daemon
from pend.daemon.requests import Request
from pend.engine.profile_watcher import ProfileWatcher
from pend.engine.teaching import teach, warm_up
from pend.profile.database import without_waiting

T = TypeVar("T")

_QUIET_S = 2.0
"""Corrections come in bursts, and one fine-tuning serves them all."""


def attach(daemon: Daemon) -> None:
    learner = _Learner(daemon)
    daemon.learn = learner.correct
    daemon.operation("profile")(learner.profile)
    daemon.refresh_profile = learner.refresh
    daemon.at_exit(learner.stop)
    learner.keep_up()


class _Learner:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon = daemon
        self._thread = ThreadPoolExecutor(1)
        self._thread.submit(warm_up, daemon.recognizer)
        self._tuning: asyncio.Task[None] | None = None
        self._loading: asyncio.Task[None] | None = None
        self._reported: str | None = None

    @property
    def _watcher(self) -> ProfileWatcher:
        return self._daemon.recognizer.watcher

    async def correct(self, _: Word, ink: Ink, text: str) -> Message:
        lesson = Lesson(ink, tidy(text), "correction")
        [kept] = await self._beside(lambda: teach(self._daemon.recognizer, [lesson]))
        self.keep_up()
        return {"learnt": kept.doubt is None, "doubt": kept.doubt}

    async def profile(self, _: Request) -> Message:
        """Takes in what another process has changed."""
        await self._beside(self._change)
        self.keep_up()
        folder = str(self._watcher.profile.folder.absolute())
        return {"folder": folder, "studying": self._tuning is not None}

    def refresh(self) -> None:
        """For the word that is beginning. It is read without the change rather than wait."""
        if self._watcher.is_stale and self._loading is None:
            with without_waiting():
                self._watcher.refresh()
            if self._watcher.is_stale:
                self._loading = self._daemon.loop.create_task(self._load_later())
            else:
                self.keep_up()

    async def _load_later(self) -> None:
        try:
            await self._beside(self._change)
            self.keep_up()
        finally:
            self._loading = None

    def _report(self, fault: str | None) -> None:
        notices = (notice.message for notice in self._watcher.profile.notices())
        if (message := fault or next(notices, None)) != self._reported:
            self._reported = message
            self._daemon.report("profile", message)

    def keep_up(self) -> None:
        self._report(self._watcher.fault)
        if self._tuning is None and self._watcher.is_behind:
            self._tuning = self._daemon.loop.create_task(self._fine_tune())

    def stop(self) -> None:
        for task in filter(None, (self._tuning, self._loading)):
            task.cancel()
        self._thread.shutdown(cancel_futures=True)

    async def _fine_tune(self) -> None:
        try:
            done = None
            while await self._is_behind_when_quiet():
                key, lessons, data = await self._run_worker()
                if key != self._watcher.key or lessons == done:
                    break  # pend was upgraded under this daemon; the next one will fine-tune
                await self._beside(self._change, (key, lessons, data))
                done = lessons
        except (PendError, OSError) as error:
            self._report(str(error))
        finally:
            self._tuning = None

    async def _is_behind_when_quiet(self) -> bool:
        if self._watcher.is_behind:
            await asyncio.sleep(_QUIET_S)
            await self._beside(self._change)  # `pend teach` does its own fine-tuning
        return self._watcher.is_behind

    async def _run_worker(self) -> tuple[str, list[int], bytes]:
        worker = await asyncio.create_subprocess_exec(
            *(
                sys.executable,
                "-P",
                "-m",
                "pend.engine.adapt_worker",
                str(os.getpid()),
                self._watcher.profile.folder,
                self._daemon.recognizer.language,
                self._daemon.recognizer.reader_name,
            ),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
        try:
            output, _ = await worker.communicate()
        finally:
            with suppress(ProcessLookupError):
                worker.kill()
        if worker.returncode:
            raise PendError("the network was not adapted; `pend profile relearn` shows why")
        header, _, data = output.partition(b"\n")
        key, lessons = json.loads(header)
        return key, lessons, data

    def _change(self, learnt: tuple[str, list[int], bytes] | None = None) -> None:
        with self._watcher.changing():
            if learnt:
                self._watcher.profile.keep_learnt(*learnt)

    async def _beside(self, work: Callable[..., T], *arguments: object) -> T:
        return await self._daemon.loop.run_in_executor(self._thread, work, *arguments)
