"""The service under a real user manager. The last test removes it."""

import os
import re
import signal

from tests.guest.inside.devices import PlainPen
from tests.guest.inside.system import ALICE, as_alice, is_grabbed, may_read, sh
from tests.support.daemon import wait_for


def test_doctor_finds_no_fault_and_the_first_start_compiled_nothing(service, serial_tablet):
    with PlainPen():
        service.wait("pointer")
        service.wait("paused", "isdv4")
        report = as_alice("pend doctor --report", check=False).stdout
    assert "ok     permissions: Plain Pen" in report and "alice" not in report
    assert not [line for line in report.splitlines() if "FAULT" in line and "touchpad" not in line]
    assert "compiling" not in sh(f"journalctl _UID={ALICE}")


def test_a_daemon_that_hangs_is_replaced_and_frees_the_pen(service):
    with PlainPen() as pen:
        service.wait("pointer")
        service.request("resume")
        assert is_grabbed(pen.nodes[0])
        pid = service.pid
        os.kill(pid, signal.SIGSTOP)
        wait_for(lambda: not is_grabbed(pen.nodes[0]), 150)
        wait_for(lambda: service.pid not in (0, pid))
        service.wait_ready()
        service.wait("pointer")


def test_the_daemon_outlives_its_runtime_folder(service):
    pid = service.pid
    sh(f"rm -r /run/user/{ALICE}/pend")
    wait_for(lambda: not as_alice("pend status", check=False).returncode)
    assert service.pid == pid


def test_uninstalling_stops_it_and_says_how_long_the_rights_last(installed):
    with PlainPen() as pen:
        said = as_alice("pend service uninstall").stdout
        assert not sh("pgrep -u alice -f 'pend [s]erve'", check=False)
        as_alice(re.search(r"sudo rm .*", said)[0])
        sh("udevadm control --reload")
        assert "until it is plugged in again" in said and may_read("alice", pen.nodes[0])
    with PlainPen() as pen:
        assert not may_read("alice", pen.nodes[0])
