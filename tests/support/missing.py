"""Ends a run with a line for each thing whose absence skipped tests, and how to get it."""

import re
from collections import Counter

# Any other name is taken for that of its own Debian package.
PACKAGES = {
    "nvim": "neovim",
    "emacs": "emacs-nox",
    "makeinfo": "texinfo",
    "setxkbmap": "x11-xkb-utils",
    "pdftotext": "poppler-utils",
    "pdftoppm": "poppler-utils",
    "Xvfb": "xvfb",
    "dbus-daemon": "dbus",
    "ibus-daemon": "ibus ibus-gtk3",
    "at-spi2-registryd": "at-spi2-core",
    "python3": "python3-gi",
    "GTK 3 for the system's Python": "python3-gi gir1.2-gtk-3.0",
    "Tk for this Python": "python3-tk",
    "python3-gi or gir1.2-umockdev-1.0": "python3-gi gir1.2-umockdev-1.0",
}
CURES = {
    "../shared is not there": 'put the data there, as "The data" in CONTRIBUTING.md describes',
    "torch is not installed": "make test EXTRAS=dev,panel,scan,remarkable,train",
    "user namespaces are not allowed": "sudo sysctl kernel.unprivileged_userns_clone=1",
}


def line_for(reason, count):
    tests = f"{count} test{'s' * (count != 1)} skipped"
    if "; " in reason:  # it names its own cure
        return f"{tests}: {reason}"
    name = reason.removesuffix(" is not installed")
    name = name.rpartition("/")[2] if name.startswith("/") else name
    package = PACKAGES.get(name) or (name if re.fullmatch(r"[a-z0-9][a-z0-9.+-]+", name) else None)
    usual = f"sudo apt install {package}" if package else ".ci/run installs all that the tests need"
    return f"{tests}: {reason}; {CURES.get(reason, usual)}"


def report(terminal):
    skipped = terminal.stats.get("skipped", [])
    reasons = Counter(each.longrepr[2].removeprefix("Skipped: ") for each in skipped)
    for reason, count in reasons.most_common():
        terminal.write_line(line_for(reason, count), yellow=True)
