"""The daemon's life: take the lock, open the sockets, load the model, serve, say goodbye."""

import asyncio
import contextlib
import fcntl
import gc
import logging
import os
import resource
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import zmq

from pend.daemon.control import Control
from pend.daemon.core import Daemon
from pend.daemon.log import QuietHandler, log, whereabouts
from pend.daemon.operations import attach_all
from pend.daemon.publisher import Publisher
from pend.daemon.tablets.notify import Notifier
from pend.errors import PendError
from pend.protocol import local_endpoints, runtime_dir

if TYPE_CHECKING:
    from pend.recognizer import Recognizer


@dataclass(frozen=True)
class Options:
    sources: Sequence[str] = ()
    profile: Path | None = None
    language: str | None = None
    gestures: bool = True
    tcp: str | None = None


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
        daemon = Daemon(events, options.sources, options.profile)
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

        loading = asyncio.wrap_future(_load_aside(options, notifier))
        stopping = asyncio.ensure_future(stopped.wait())
        await asyncio.wait([loading, stopping], return_when=asyncio.FIRST_COMPLETED)
        if loading.done():
            daemon.recognizer = loading.result()
            attach_all(daemon)
            daemon.start()
            gc.freeze()  # or each full collection would walk numba's objects in mid-word
            gc.enable()
            notifier.status("ready")
            notifier.ready()
            log.info("ready")
            await stopping
        loading.cancel()


def _load_aside(options: Options, notifier: Notifier) -> "Future[Recognizer]":
    """Loads on a thread, so that `status` is answered meanwhile and a signal need not wait."""
    future: Future[Recognizer] = Future()
    future.set_running_or_notify_cancel()
    loop = asyncio.get_running_loop()

    def load() -> None:
        try:
            from pend.jit import is_cached
            from pend.recognizer import Recognizer

            if not is_cached():
                message = "compiling the recogniser for this machine; that happens only once"
                log.info(message)
                loop.call_soon_threadsafe(notifier.status, message)
                gc.enable()
            gestures = {} if options.gestures else {"gestures": False}
            recognizer = Recognizer(language=options.language, profile=options.profile, **gestures)
            recognizer.warm_up()
        except Exception as error:
            future.set_exception(error)
        else:
            future.set_result(recognizer)

    gc.disable()  # importing makes many objects and hardly any garbage
    threading.Thread(target=load, name="load", daemon=True).start()
    return future


def _log_failure(_: asyncio.AbstractEventLoop, details: dict[str, Any]) -> None:
    """asyncio's own report would show the arguments of the callback, which may be ink."""
    error = details.get("exception")
    log.error("an internal error: %s", whereabouts(error) if error else "a task was lost")
