"""A Debian root with pend's wheel installed, kept between runs. Building it needs root."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pend-guest")
ROOT, DISK = CACHE / "root", CACHE / "disk.img"

BOOTSTRAP = [
    "mmdebstrap",
    "--variant=apt",
    "--include=linux-image-amd64,systemd-sysv,udev,dbus-user-session,libpam-systemd,kmod,sudo,"
    "login,kbd,acl,procps,python3,python3-venv,python3-evdev,libinput-tools",
    "--dpkgopt=path-exclude=/usr/share/doc/*",
    "--dpkgopt=path-exclude=/usr/share/locale/*",
    '--essential-hook=mkdir -p "$1/etc/initramfs-tools/conf.d"; '
    'printf "MODULES=list\\nCOMPRESS=gzip\\n" > "$1/etc/initramfs-tools/conf.d/guest"; '
    'printf "virtio_pci\\nvirtio_blk\\next4\\n" > "$1/etc/initramfs-tools/modules"',
    "bookworm",
]
WHEELS_FOR = ["--python-version=3.11", "--only-binary=:all:"] + [
    f"--platform={name}_x86_64" for name in ("manylinux_2_28", "manylinux_2_27", "manylinux2014")
]
# The kernels are compiled on the host, at full speed, and have to run on the guest's processor.
GENERIC = "NUMBA_CPU_NAME=generic"
FILES = {
    "etc/environment": f"{GENERIC}\n",
    "etc/hostname": "guest\n",
    "etc/hosts": "127.0.0.1 localhost guest\n",
    "etc/fstab": "",
    "etc/sudoers.d/alice": "alice ALL=(ALL) NOPASSWD: ALL\n",
    "etc/modules-load.d/guest.conf": "uhid\nuinput\nevdev\nhid-generic\nhid-multitouch\nwacom\n",
    "etc/systemd/system/commands.service": """\
[Unit]
After=multi-user.target
[Service]
ExecStart=/bin/sh -c 'stty -F /dev/ttyS1 raw -echo; exec <>/dev/ttyS1 >&0 2>&0; echo ready; sh'
[Install]
WantedBy=graphical.target
""",
}
SETUP = """
id alice || { useradd -m -s /bin/bash alice && useradd -m -s /bin/bash bob; }
systemctl enable commands.service
systemctl mask getty@.service serial-getty@.service apt-daily.timer apt-daily-upgrade.timer
test -d /opt/pend || python3 -m venv --system-site-packages /opt/pend
pip="/opt/pend/bin/pip install --no-index --find-links /var/cache/wheels"
$pip --force-reinstall --no-deps /var/cache/wheels/pend_daemon-*.whl
$pip pend-daemon pytest
ln -sf /opt/pend/bin/pend /usr/local/bin/pend
/opt/pend/bin/python -c 'from pend.engine.compiling import precompile; precompile("en", None, id)'
chown -R alice /opt/pend
"""


def build(material):
    stamp = CACHE / "bootstrap.json"
    if not stamp.exists() or json.loads(stamp.read_text()) != BOOTSTRAP:
        print(f"Making a Debian root in {ROOT}", flush=True)
        shutil.rmtree(ROOT, ignore_errors=True)
        CACHE.mkdir(parents=True, exist_ok=True)
        _run(*BOOTSTRAP, ROOT)
        stamp.write_text(json.dumps(BOOTSTRAP))
    print("Installing the wheel", flush=True)
    install(material)
    DISK.unlink(missing_ok=True)
    _run("mke2fs", "-q", "-t", "ext4", "-d", ROOT, DISK, "3G")


def install(material):
    wheels = ROOT / "var/cache/wheels"
    for old in wheels.glob("pend_daemon-*.whl"):
        old.unlink()
    pip = [sys.executable, "-m", "pip"]
    with tempfile.TemporaryDirectory() as folder:
        _run(*pip, "wheel", "--no-deps", "--wheel-dir", folder, PROJECT)
        _run(*pip, "download", *WHEELS_FOR, "--dest", wheels, *Path(folder).iterdir(), "pytest")
    for name, text in FILES.items():
        (ROOT / name).write_text(text)
    _run("chroot", ROOT, "env", "-i", GENERIC, "PATH=/usr/sbin:/usr/bin", "sh", "-ec", SETUP)
    tests = ROOT / "opt/tests"
    shutil.rmtree(tests, ignore_errors=True)
    for folder in ("guest/inside", "support"):
        shutil.copytree(PROJECT / "tests" / folder, tests / folder)
    (tests / "material.json").write_text(json.dumps(material))


def _run(*command):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout[-3000:]}\n{command[0]} failed")
