"""The units, the udev rules, and the commands that install and check them."""

import asyncio
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from pend_drivers.hid.decoder import pen_layouts
from pend_drivers.hid.descriptor import parse_descriptor

from pend.apps.service import units
from pend.cli.main import main
from pend.core.paths import config_dir
from pend.daemon.tablets.notify import Notifier
from pend.motor.synthesis import write
from pend.profile.store import Profile
from tests.support.daemon import PEND, Daemon, events_until, words_of
from tests.support.testbed import AS_A_USER, need

KEYBOARD = bytes.fromhex("0501 0906 a101 8509 0507 19e0 29e7 1500 2501 7501 9508 8102 c0")


@pytest.fixture
def systemctl(home, monkeypatch):
    """A stand-in that notes its arguments, so that no test reaches the user's systemd."""
    script = home / "bin/systemctl"
    script.parent.mkdir()
    script.write_text(f'#!/bin/sh\necho "$@" >>{home}/calls\n[ $2 != is-active ] || echo active\n')
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{script.parent}:{os.environ['PATH']}")
    monkeypatch.setattr(units, "RULES_FOLDERS", [home / "rules"])
    return home / "calls"


def test_install_and_uninstall(home, systemctl, capsys):
    assert main(["service", "install", "--type"]) == 0
    said = capsys.readouterr().out
    assert said.count("sudo") == 1
    assert "pend resume" in said
    folder = home / "config/systemd/user"
    assert sorted(path.name for path in folder.iterdir()) == [
        "pend-type.service",
        "pend.service",
    ]
    assert "--user enable pend.service pend-type.service" in systemctl.read_text()
    assert main(["service", "install", "--no-type"]) == 0
    assert [path.name for path in folder.iterdir()] == ["pend.service"]
    assert main(["service", "uninstall"]) == 0
    assert "--user disable --now pend.service" in systemctl.read_text()
    assert not list(folder.iterdir())
    assert not [path for path in (home / "data").rglob("*") if path.is_file()]


def test_the_touchpad_gets_a_rule_only_for_as_long_as_it_is_asked_for(home, systemctl, capsys):
    def install(*flags):
        assert main(["service", "install", *flags]) == 0
        return capsys.readouterr().out

    assert "touchpad" not in install() + units.unit_path(units.DAEMON).read_text()
    assert (home / "data/man/man1/pend-service.1").is_file()
    assert units.TOUCHPAD_RULES in install("--touchpad") and units.TOUCHPAD_RULES in install()
    assert " serve --touchpad\n" in units.unit_path(units.DAEMON).read_text()
    (home / "rules").mkdir()
    shutil.copy(units.shipped(units.TOUCHPAD_RULES), home / "rules")
    removal = f"sudo rm {home / 'rules' / units.TOUCHPAD_RULES}\nA device keeps its rights until"
    assert removal in install("--no-touchpad") and not units.has_touchpad()
    main(["service", "uninstall"])
    assert removal in capsys.readouterr().out


def test_a_unit_of_the_users_own_is_left_alone(systemctl, capsys):
    path = units.unit_path(units.DAEMON)
    path.parent.mkdir(parents=True)
    path.write_text("[Service]\n")
    assert main(["service", "install"]) == main(["service", "uninstall"]) == 1
    assert "not written by pend" in capsys.readouterr().err
    assert path.read_text() == "[Service]\n"


def test_the_network_is_shut_unless_the_settings_ask_for_tcp(systemctl):
    main(["service", "install"])
    assert "AF_INET" not in units.unit_path(units.DAEMON).read_text()
    config_dir().mkdir()
    (config_dir() / "config.toml").write_text('daemon.tcp = "127.0.0.1:7000"')
    main(["service", "install"])
    assert "AF_INET" in units.unit_path(units.DAEMON).read_text()


def test_systemd_accepts_the_units_also_from_an_awkward_path(home, systemctl, monkeypatch):
    need(shutil.which("systemd-analyze"), "systemd")
    script = home / "my 100% café/pend"
    script.parent.mkdir()
    script.symlink_to("/bin/true")
    monkeypatch.setattr(sys, "executable", str(script.with_name("python")))
    main(["service", "install", "--panel"])
    for place in (units.unit_path, units.shipped):
        paths = [place(name) for name in (units.DAEMON, units.TYPIST, units.PANEL)]
        done = subprocess.run(["systemd-analyze", "--user", "verify", *paths], capture_output=True)
        assert done.returncode == 0
        assert b"pend" not in done.stdout + done.stderr


def test_the_daemon_reports_readiness_and_feeds_the_watchdog(home):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(home / "notify"))
        manager.settimeout(150)
        env = {"NOTIFY_SOCKET": str(home / "notify"), "WATCHDOG_USEC": "200000"}
        daemon = Daemon(env=env).start(wait=False)
        try:
            heard = list(iter(lambda: manager.recv(256), b"READY=1"))
            assert b"WATCHDOG=1" not in heard
            assert daemon.request("status")["state"] == "ready"
            assert [manager.recv(256) for _ in range(3)] == [b"WATCHDOG=1"] * 3
            daemon.process.terminate()
            assert set(iter(lambda: manager.recv(256), b"STOPPING=1")) <= {b"WATCHDOG=1"}
        finally:
            daemon.close()


def test_an_abstract_socket_and_a_watchdog_meant_for_another_process(home, monkeypatch):
    monkeypatch.setenv("NOTIFY_SOCKET", f"@{home}")
    monkeypatch.setenv("WATCHDOG_USEC", "1000")
    monkeypatch.setenv("WATCHDOG_PID", "1")

    async def notify():
        notifier = Notifier(asyncio.get_running_loop())
        notifier.ready()
        notifier.status("two\nlines")

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0{home}")
        asyncio.run(notify())
        assert [manager.recv(256), manager.recv(256)] == [b"READY=1", b"STATUS=two lines"]


def test_the_hidraw_rule_passes_pens_and_never_a_keyboard(descriptors, tmp_path):
    script = re.search(r"/bin/sh -c '(.*)'", units.shipped(units.RULES).read_text())[1]
    script = script.replace("/sys/class/hidraw/%k/device/report_descriptor", "$file")
    cases = [bytes.fromhex(entry["hex"]) for entry in descriptors[::4]]
    cases += [case + KEYBOARD for case in cases[:10]]
    for index, case in enumerate(cases):
        (tmp_path / str(index)).write_bytes(case)
    loop = f"for file in *; do if {script}; then echo $file; fi; done"
    passed = set(map(int, subprocess.check_output(["sh", "-c", loop], cwd=tmp_path).split()))
    fields = [parse_descriptor(case) for case in cases]
    keyboards = {at for at, found in enumerate(fields) if any(f.usage >> 16 == 7 for f in found)}
    pens = {at for at, found in enumerate(fields) if pen_layouts(found)} - keyboards
    assert len(keyboards) > 10
    assert not passed & keyboards
    # The kernel gives the express keys of these makers' tablets a keypad application.
    assert {descriptors[4 * at]["vendor"] for at in pens - passed} <= {0x256C, 0x28BD, 0x5543}
    # Some tablets of Wacom and XP-Pen declare a digitizer that is all opaque bytes.
    assert {descriptors[4 * at]["vendor"] for at in passed - pens} <= {0x56A, 0x28BD}


def test_udev_tags_pens_only(bed, intuos, tmp_path):
    """udev itself runs the rules on the testbed, in a namespace with a /run and /dev of its own."""
    need(shutil.which("udevadm"), "udev")
    if subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("user namespaces are not allowed")
    plain = bed.plug(*intuos, inputs=["Pen", "Finger", "Keyboard", "Touchpad", "Strip", "Switch"])
    with_keys = bed.plug(*intuos[:3], intuos[3] + KEYBOARD, inputs=[])
    # The programs that udev runs do not see the testbed.
    rules = units.shipped(units.RULES).read_text().replace("/sys/", f"{bed.root}/sys/")
    (tmp_path / units.RULES).write_text(rules)
    shutil.copy("/usr/lib/udev/rules.d/60-input-id.rules", tmp_path)
    script = """
        mount -t tmpfs none /run && mount -t tmpfs none /etc/udev || exit
        mount --bind "$1" /usr/lib/udev/rules.d && shift && exec env "$@"
    """
    tagged = []
    for node in [*plain.values(), with_keys["hid"]]:
        name = Path(node).name
        device = f"/sys/class/{'input' if 'event' in name else 'hidraw'}/{name}"
        command = [*(f"{key}={value}" for key, value in bed.env.items()), "udevadm", "test", device]
        done = subprocess.run(
            ["unshare", "-rm", "sh", "-c", script, "-", tmp_path, *command],
            capture_output=True,
            text=True,
        )
        assert f"DEVNAME={node}" in done.stdout, done.stderr
        tagged.append(":uaccess:" in done.stdout)
    assert tagged == [True, True, False, False, False, False, True, False]


def test_doctor_gives_a_cure_for_each_fault_and_passes_once_they_are_applied(
    home, systemctl, bed, intuos
):
    nodes = bed.plug(*intuos)

    def doctor():
        env = os.environ | bed.env
        done = subprocess.run(
            [*AS_A_USER, *PEND, "doctor"], env=env, capture_output=True, text=True
        )
        faults = re.findall(r"^FAULT +([\w ]+): .*\n +cure: (.*)", done.stdout, re.M)
        assert len(faults) == done.stdout.count("FAULT")
        return done.returncode, dict(faults)

    for node in nodes.values():
        bed.allow(node, False)
    config_dir().mkdir()
    (config_dir() / "config.toml").write_text("langauge = 'en'")
    code, cures = doctor()
    assert code == 1
    assert cures.pop("permissions").startswith(("sudo sh -c 'install", "plug it in again"))
    assert cures == {
        "settings": "did you mean language?",
        "service": "pend service install",
        "sockets": "pend serve",
    }
    (config_dir() / "config.toml").write_text("language = 'xx'")
    assert "model" in doctor()[1]
    (config_dir() / "config.toml").unlink()
    for node in nodes.values():
        bed.allow(node, True)
    main(["service", "install"])
    with Daemon(root=home):
        assert doctor() == (0, {})


def test_doctor_never_names_itself_as_a_cure(home, systemctl, bed):
    port = home / "ttyUSB0"
    port.touch(0)
    bed.allow(bed.plug("SynPS/2", 2, 7, b"", inputs=["Touchpad"])["Touchpad"], False)
    sources = ["--source", f"serial:wacom4:{port}", "--touchpad"]
    with Daemon(*sources, root=home, env=bed.env, command=[*AS_A_USER, *PEND]) as daemon:
        doctor = [*AS_A_USER, *PEND, "doctor"]
        said = subprocess.run(doctor, env=daemon.env, capture_output=True, text=True).stdout
    assert "pend doctor" not in said
    assert f"cure: sudo setfacl -m u:$USER:rw {port}" in said
    assert re.search(rf"\(touchpad\) cannot be read\n +cure: sudo .*{units.TOUCHPAD_RULES}", said)


def test_the_report_has_what_a_bug_needs_and_nothing_that_was_written(home, systemctl, bed, intuos):
    bed.plug(*intuos)
    config_dir().mkdir()
    (config_dir() / "config.toml").write_text(
        '[writing]\nmode = "hold"\n[gestures]\nnewline = { text = "Bound-text" }\n'
    )
    Profile().add_words(["Ownword"])
    env = bed.env | {"HOME": str(home)}
    with Daemon("--source", "auto", root=home, env=env) as daemon:
        client = daemon.client("text")
        client.claim("Claimant")
        client.request("context", text="Before-the-cursor")
        [word] = words_of(events_until(client, daemon.play(write("hello"))["text_seq"]))
        client.request("correct", session=word["session"], id=word["id"], text="hellish")
        report = daemon.run("doctor", "--report").stdout
    needed = ["numba 0.", "Linux ", "056a:0357", intuos[3].hex(), "writing.mode = 'hold'"]
    assert all(each in report for each in [*needed, "state: ready", "ok     model", "~/config"])
    private = [
        "Bound-text",
        "Ownword",
        "Claimant",
        "Before-the",
        "hellish",
        word["text"],
        str(home),
    ]
    assert [each for each in private if each in report] == []
