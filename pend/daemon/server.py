"""The daemon's life: take the lock, open the sockets, load the model, serve, say goodbye."""

import asyncio
import contextlib
import logging
import os
import resource
import signal
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import zmq

from pend.core.errors import PendError
from pend.core.progress import progress_bar
from pend.daemon.control import Control
from pend.daemon.core import Daemon
from pend.daemon.loading import load
from pend.daemon.log import QuietHandler, log, whereabouts
from pend.daemon.operations import attach_all
from pend.daemon.publisher import Publisher
from pend.daemon.runtime_folder import RuntimeFolder
from pend.daemon.tablets import Tablets
from pend.daemon.tablets.notify import Notifier
from pend.engine.compiling import WAIT


@dataclass(frozen=True)
class Options:
    sources: Sequence[str] = ()
    profile: Path | None = None
    language: str | None = None
    gestures: bool = True
    tcp: str | None = None
    reader: str | None = None
    touchpad: bool = False


def serve(options: Options) -> None:
    """Returns after SIGTERM, SIGINT or SIGHUP."""
    os.umask(0o077)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a core file would hold what was written
    logging.basicConfig(handlers=[QuietHandler()], force=True)
    log.setLevel(logging.INFO)
    with contextlib.closing(RuntimeFolder()) as folder, zmq.Context() as context:
        asyncio.run(_serve(options, folder, context))


async def _serve(options: Options, folder: RuntimeFolder, context: "zmq.Context[Any]") -> None:
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(_log_failure)
    stopped = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if number == signal.SIGTERM or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            loop.add_signal_handler(number, stopped.set)
    notifier = Notifier(loop)
    failures: list[PendError] = []

    def give_up(error: PendError) -> None:
        failures.append(error)
        stopped.set()

    with contextlib.ExitStack() as stack:
        last = stack.enter_context(contextlib.ExitStack())
        events = stack.enter_context(contextlib.closing(Publisher(context)))
        tablets = partial(Tablets, specs=list(options.sources), touchpad=options.touchpad)
        daemon = Daemon(events, tablets, options.profile)
        control = Control(context, daemon.handle, daemon.hung_up)
        stack.callback(control.close)
        # Bound before the model loads, so that waiting clients are back before the first word.
        sockets = control.socket, events.socket
        folder.bind(sockets)
        if options.tcp:
            from pend.daemon.tcp import Gate

            gate = Gate(context)
            last.callback(gate.close)  # only after the sockets that it guards
            gate.bind(options.tcp, sockets)
        folder.watch(give_up)
        stack.callback(folder.stop_watching)
        stack.callback(daemon.stop)
        stack.callback(notifier.stopping)

        def tell(message: str) -> None:
            log.info(message)
            notifier.status(message)

        def show(share: float) -> None:
            daemon.progress = round(share, 2)
            daemon.announce()
            notifier.status(f"{WAIT}: {share:.0%}")
            bar(share)

        choices: dict[str, Any] = {"language": options.language, "profile": options.profile}
        choices["reader"] = options.reader
        choices["gestures"] = None if options.gestures else False
        with progress_bar("compiling") as bar:
            loading = asyncio.ensure_future(load(choices, tell, show))
            stopping = asyncio.ensure_future(stopped.wait())
            await asyncio.wait([loading, stopping], return_when=asyncio.FIRST_COMPLETED)
        if loading.done():
            daemon.recognizer = loading.result()
            attach_all(daemon)
            daemon.start()
            tell("ready")
            notifier.ready()
            await stopping
        loading.cancel()
    if failures:
        raise failures[0]


def _log_failure(_: asyncio.AbstractEventLoop, details: dict[str, Any]) -> None:
    """asyncio's own report would show the arguments of the callback, which may be ink."""
    error = details.get("exception")
    log.error("an internal error: %s", whereabouts(error) if error else "a task was lost")
