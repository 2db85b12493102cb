"""The guest under QEMU's software emulation, with no network device and a root shell."""

import re
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager

from tests.guest.image import CACHE, DISK, ROOT

_SILENCE_S = 1200


@contextmanager
def booted():
    """Gives a function that runs a command there, shows its output and returns its exit status."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/shell")
        listener.listen()
        listener.settimeout(60)
        command = [
            *("qemu-system-x86_64", "-accel", "tcg", "-cpu", "Nehalem", "-m", "2G"),
            # Guest time follows instructions, so a pen's timing holds however busy the host is.
            *("-icount", "shift=0,sleep=on", "-nic", "none", "-display", "none", "-no-reboot"),
            *("-kernel", max(ROOT.glob("boot/vmlinuz-*"))),
            *("-initrd", max(ROOT.glob("boot/initrd.img-*"))),
            *("-append", "root=/dev/vda rw console=ttyS0 mitigations=off cryptomgr.notests"),
            *("-drive", f"file={DISK},format=raw,if=virtio,snapshot=on"),
            *("-serial", f"file:{CACHE}/console.log", "-serial", f"unix:{folder}/shell"),
        ]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL) as qemu:
            try:
                with listener.accept()[0] as shell:
                    shell.settimeout(_SILENCE_S)
                    _show_until(shell, b"ready\n")
                    yield lambda line: _run(shell, line)
            finally:
                qemu.kill()


def _run(shell, line):
    shell.sendall(f"({line}) </dev/null; echo exit status $?\n".encode())
    return int(_show_until(shell, rb"exit status (\d+)\n")[1])


def _show_until(shell, pattern):
    heard = b""
    while not (found := re.search(pattern, heard)):
        try:
            part = shell.recv(4096)
        except TimeoutError:
            part = b""
        if not part:
            sys.exit(f"The guest fell silent; see {CACHE}/console.log")
        sys.stdout.buffer.write(part)
        sys.stdout.flush()
        heard = heard[-100:] + part
    return found
