"""Logouts and other users, with the real logind. Alice lingers, so her daemon runs throughout."""

import pytest

from tests.guest.inside.devices import WORDS, HidPen, PlainPen, clicks
from tests.guest.inside.system import is_grabbed, log_in, log_out, may_read, sh
from tests.support.daemon import wait_for

WORD, POSES = next(iter(WORDS.items()))


@pytest.mark.parametrize(
    ("make", "farewell", "keeps_rights"),
    [
        (PlainPen, "exit", False),
        (lambda: HidPen("intuos"), "exit", False),
        (PlainPen, "setsid -f sleep 600; exit", False),
        (PlainPen, "exit", True),
    ],
    ids=["evdev", "hid", "a process stays behind", "rights that do not end"],
)
def test_the_next_users_pen_is_not_read(service, make, farewell, keeps_rights):
    with make() as pen:
        if keeps_rights:  # as for a member of the group `input`
            sh(f"chmod 666 {pen.nodes[0]}")
        service.wait("pointer")
        service.request("resume")
        assert any(map(is_grabbed, pen.nodes))
        pid = service.pid

        log_out("alice", farewell)
        wait_for(lambda: not service.open_devices, 5)
        log_in("bob")
        assert service.text_of(lambda: pen.move([*clicks(1), *POSES])) == ""
        assert not service.request("resume")["writing"]
        assert not service.open_devices and not any(map(is_grabbed, pen.nodes))
        assert any(may_read("alice", node) for node in pen.nodes) == keeps_rights
        log_out("bob")

        log_in("alice")
        service.wait("pointer")
        assert service.text_of(lambda: pen.move([*POSES, *clicks(1), *POSES])) == WORD
        assert service.pid == pid
    sh("pkill -u alice -x sleep", check=False)


def test_a_switch_of_users_closes_every_device_and_a_lock_frees_the_pen(service, serial_tablet):
    with PlainPen() as pen:
        service.wait("pointer")
        service.request("resume")
        service.wait("writing", "isdv4")
        log_in("bob")
        service.wait("away")
        service.wait("away", "isdv4")
        assert not service.open_devices
        log_in("alice")
        service.wait("pointer")
        service.request("resume")
        session = sh("loginctl show-seat seat0 -p ActiveSession --value")
        lock = (
            "busctl call org.freedesktop.login1 /org/freedesktop/login1/session/"
            f"{''.join(f'_3{c}' if c.isdigit() and not i else c for i, c in enumerate(session))} "
            "org.freedesktop.login1.Session SetLockedHint b"
        )
        sh(f"{lock} true")
        service.wait("pointer")
        assert service.request("status")["holds"] and not is_grabbed(pen.nodes[0])
        sh(f"{lock} false")
        service.wait("writing")
    log_in("bob")
    log_out("bob")


def test_a_serial_tablet_writes_with_nobody_at_the_screen(service, serial_tablet):
    log_out("alice")
    service.request("resume")
    service.wait("writing", "isdv4")
    serial_tablet.wait_streaming()
    assert service.text_of(lambda: serial_tablet.move(POSES)) == WORD
