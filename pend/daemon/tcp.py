"""Clients on other machines: always CURVE, and only with an allowed key."""

from collections.abc import Sequence

import zmq
from zmq.utils import z85

from pend.core import keys
from pend.core.errors import PendError
from pend.core.protocol import tcp_endpoints
from pend.daemon.log import log
from pend.daemon.runtime_folder import LOCAL_DOMAIN
from pend.daemon.sockets import Socket, SocketReader


class Gate:
    """Binds the control and the events socket to TCP too, and answers ZeroMQ's ZAP questions."""

    def __init__(self, context: "zmq.Context[zmq.Socket[bytes]]") -> None:
        # Before any bind: ZeroMQ lets every key in while nobody answers here.
        self._zap = context.socket(zmq.REP)
        self._zap.bind("inproc://zeromq.zap.01")
        self._reader = SocketReader(self._zap, self._judge)

    def bind(self, address: str, sockets: Sequence[Socket]) -> None:
        endpoints = tcp_endpoints(address)
        public, secret = keys.server_keys()
        if not keys.allowed_names():
            log.warning("no key is allowed over TCP yet; make one with `pend keys add NAME`")
        for socket, endpoint in zip(sockets, endpoints, strict=True):
            # Options hold for later binds only, so the local sockets stay as they are.
            socket.set(zmq.CURVE_SERVER, 1)
            socket.set(zmq.CURVE_PUBLICKEY, public.encode())
            socket.set(zmq.CURVE_SECRETKEY, secret.encode())
            socket.set(zmq.ZAP_DOMAIN, b"pend")
            socket.set(zmq.HANDSHAKE_IVL, 5000)
            socket.set(zmq.TCP_KEEPALIVE, 1)  # a machine that vanishes must lose its claim
            socket.set(zmq.TCP_KEEPALIVE_IDLE, 20)
            socket.set(zmq.TCP_KEEPALIVE_INTVL, 5)
            socket.set(zmq.TCP_KEEPALIVE_CNT, 3)
            socket.set(zmq.IPV6, "[" in address)
            try:
                socket.bind(endpoint)
            except zmq.ZMQError as error:
                raise PendError(
                    f"{endpoint}: {zmq.strerror(error.errno or 0)}; "
                    "give a numeric address of this machine and two free ports in a row"
                ) from None

    def close(self) -> None:
        self._reader.close()

    def _judge(self) -> None:
        version, number, domain, address, _, mechanism, *credentials = self._zap.recv_multipart()
        allowed = domain == LOCAL_DOMAIN or (
            mechanism == b"CURVE" and z85.encode(credentials[0]).decode() in _allowed()
        )
        if not allowed:
            log.warning("%s: refused, since its key is not allowed", address.decode())
        self._zap.send_multipart([version, number, b"200" if allowed else b"400", b"", b"", b""])


def _allowed() -> set[str]:
    """Read at each handshake, so that adding and removing a key needs no restart."""
    found = set()
    for name in keys.allowed_names():
        try:
            found.add(keys.allowed_key(name))
        except PendError as error:
            log.warning("%s", error)
    return found
