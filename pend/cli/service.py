"""Installs pend as a systemd user service, which starts at each login, or removes it."""

import argparse
import sys

from pend.apps.panel.toolkit import EXTRA, has_toolkit
from pend.apps.service import units
from pend.cli.reference import files as reference
from pend.core.errors import PendError
from pend.core.paths import data_dir
from pend.core.settings import Config, load_config
from pend.engine.compiling import precompile_in_view

_QUESTIONS = {
    units.PANEL: "Show a panel with your ink, which types and takes corrections from the pen?",
    units.TYPIST: "Type what you write into whichever application has the focus?",
}


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["install", "uninstall"], help="what to do")
    parser.add_argument(
        "--type",
        action=argparse.BooleanOptionalAction,
        help="also start `pend type`, which types into any application (default: ask)",
    )
    parser.add_argument(
        "--panel",
        action=argparse.BooleanOptionalAction,
        help="also start `pend panel`, and list it among the applications (default: ask)",
    )
    parser.add_argument(
        "--touchpad",
        action=argparse.BooleanOptionalAction,
        help="also write on the touchpad (default: as before, and at first not)",
    )
    parser.add_argument("--no-start", action="store_true", help="only put the files in place")


def run(args: argparse.Namespace) -> None:
    if args.action == "uninstall":
        _uninstall()
        return
    config = load_config()
    if args.panel and not has_toolkit():
        raise PendError(f"the panel needs Qt; {EXTRA}")
    panel = has_toolkit() and (_wants(units.PANEL) if args.panel is None else args.panel)
    typing = (panel or _wants(units.TYPIST)) if args.type is None else args.type
    names = [units.DAEMON, *[units.TYPIST] * typing, *[units.PANEL] * panel]
    flag = units.has_touchpad() if args.touchpad is None else args.touchpad
    touchpad = flag or "touchpad" in config.daemon.sources
    for name in names:
        print(f"Wrote {units.write_unit(name, config, flag)}")
    for name in _QUESTIONS:
        if name not in names and (removed := units.remove_unit(name)):
            print(f"Removed {removed}")
    reference.install(data_dir().parent)
    print(f"Wrote the man pages and the completions to {data_dir().parent}")
    _compile(config)
    if args.no_start or not _start(names):
        print(f"To start it: systemctl --user enable --now {' '.join(names)}")
    _offer_rules(touchpad)
    print(f"\n{_first_word(config, typing or panel, touchpad)}")
    if not panel:
        first = "" if has_toolkit() else f"{EXTRA}, then "
        print(f"To see your ink and correct with the pen: {first}pend service install --panel")


def _compile(config: Config) -> None:
    """Now and in view, or the first start would be a long and silent one."""
    print("Preparing the recogniser for this machine…", flush=True)
    precompile_in_view(config.language)


def _offer_rules(touchpad: bool) -> None:
    wanted = [units.RULES, *[units.TOUCHPAD_RULES] * touchpad]
    if missing := [name for name in wanted if not units.rules_are_current(name)]:
        devices = "pens and the touchpad" if touchpad else "pens"
        print(f"\nOne step needs root, to let you read {devices}:\n")
        print(f"  {units.rules_command(*missing)}")
    if not touchpad:
        _offer_removal("the touchpad", units.TOUCHPAD_RULES)


def _offer_removal(devices: str, *names: str) -> None:
    paths = [str(path) for name in names if (path := units.RULES_FOLDERS[0] / name).exists()]
    if paths:
        print(f"To take back the access to {devices}: sudo rm {' '.join(paths)}")
        print("A device keeps its rights until it is plugged in again, or the computer restarts.")


def _wants(unit: str) -> bool:
    if units.unit_path(unit).exists():
        return True
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return False
    try:
        answer = input(f"{_QUESTIONS[unit]} [Y/n] ")
    except EOFError:
        return False
    return answer.strip().lower() in ("", "y", "yes")


def _start(names: list[str]) -> bool:
    for step in (["daemon-reload"], ["enable", *names], ["restart", "--no-block", *names]):
        if (done := units.systemctl(*step)).returncode:
            cause = " ".join(done.stderr.split())
            print(
                f"pend: not started ({cause}); without systemd, run `pend serve`", file=sys.stderr
            )
            return False
    print("pend is starting, and will start at each login.")
    return True


def _first_word(config: Config, typing: bool, touchpad: bool) -> str:
    button = config.writing.button != "none"
    switch = {
        "toggle": "Run `pend resume`"
        + ", or double-click the pen's button in the air" * button
        + ".\n     The pen now writes, and the pointer stays still; `pend toggle` gives it back.",
        "hold": "Hold the pen's button while you write.",
        "always": "The pen writes at once; `pend pause` makes it the pointer again.",
    }[config.writing.mode]
    if touchpad:
        switch = (
            f"Run `pend resume`{', or tap the touchpad with four fingers' * button}.\n     It now "
            f"writes; three fingers or {config.writing.idle:g} s of rest give the pointer back."
        )
    first = "Write large, and each word over the last." if touchpad else "Plug in the tablet."
    watch = "Put the cursor in any text field" if typing else "Run `pend listen`"
    offer = "" if typing else "To write into any application: pend service install --type\n"
    return (
        f"Your first word:\n  1. {first}\n  2. {switch}\n  3. {watch}, and write.\n\n"
        f"{offer}If nothing comes: pend doctor"
    )


def _uninstall() -> None:
    removed = [path for name in (*_QUESTIONS, units.DAEMON) if (path := units.remove_unit(name))]
    for path in removed:
        print(f"Removed {path}")
    if removed:
        units.systemctl("daemon-reload")
    if reference.uninstall(data_dir().parent):
        print("Removed the man pages and the completions")
    print("Your settings and profile are kept." if removed else "The service is not installed.")
    _offer_removal("the devices", units.RULES, units.TOUCHPAD_RULES)
