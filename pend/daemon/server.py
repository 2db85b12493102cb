"""The daemon's life: take the lock, open the sockets, load the model, serve, say goodbye."""

import asyncio
import contextlib
import fcntl
import logging
import os
import resource
import signal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import zmq

from pend.core.errors import PendError
from pend.core.progress import progress_bar
from pend.core.protocol import local_endpoints, runtime_dir
from pend.daemon.control import Control
from pend.daemon.core import Daemon
from pend.daemon.loading import load
from pend.daemon.log import QuietHandler, log, whereabouts
from pend.daemon.operations import attach_all
from pend.daemon.publisher import Publisher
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
    folder = runtime_dir()
    with _lock(folder), zmq.Context() as context:
        asyncio.run(_serve(options, folder, context))


@contextlib.contextmanager
def _lock(folder: Path) -> Iterator[None]:
    """The kernel frees it however the daemon ends, so any socket found here is stale."""
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise PendError(
            f"{folder}: a daemon is already running; use that one (`pend status`), or stop it first"
        ) from None
    try:
        yield
    finally:
        for name in ("control", "events"):
            with contextlib.suppress(OSError):
                os.unlink(name, dir_fd=descriptor)
        os.close(descriptor)


async def _serve(options: Options, folder: Path, context: "zmq.Context[Any]") -> None:
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(_log_failure)
    stopped = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if number == signal.SIGTERM or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            loop.add_signal_handler(number, stopped.set)
    notifier = Notifier(loop)
    with contextlib.ExitStack() as stack:
        last = stack.enter_context(contextlib.ExitStack())
        events = stack.enter_context(contextlib.closing(Publisher(context)))
        tablets = partial(Tablets, specs=list(options.sources), touchpad=options.touchpad)
        daemon = Daemon(events, tablets, options.profile)
        control = Control(context, daemon.handle, daemon.hung_up)
        stack.callback(control.close)
        # Bound before the model loads, so that waiting clients are back before the first word.
        sockets = control.socket, events.socket
        for socket, endpoint in zip(sockets, local_endpoints(folder), strict=True):
            try:
                socket.bind(endpoint)
            except zmq.ZMQError as error:
                cause = zmq.strerror(error.errno or 0)
                raise PendError(f"{endpoint}: {cause}; check the folder's free space") from None
        if options.tcp:
            from pend.daemon.tcp import Gate

            gate = Gate(context)
            last.callback(gate.close)  # only after the sockets that it guards
            gate.bind(options.tcp, sockets)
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


def _log_failure(_: asyncio.AbstractEventLoop, details: dict[str, Any]) -> None:
    """asyncio's own report would show the arguments of the callback, which may be ink."""
    error = details.get("exception")
    log.error("an internal error: %s", whereabouts(error) if error else "a task was lost")
