"""Installs pend as a systemd user service, which starts at each login, or removes it."""

import argparse
import sys

from pend.apps.service import units
from pend.core.settings import Config, load_config


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["install", "uninstall"])
    parser.add_argument(
        "--type",
        action=argparse.BooleanOptionalAction,
        help="also start `pend type`, which types into any application (default: ask)",
    )
    parser.add_argument("--no-start", action="store_true", help="only put the files in place")


def run(args: argparse.Namespace) -> None:
    if args.action == "uninstall":
        _uninstall()
        return
    config = load_config()
    typing = _wants_typing() if args.type is None else args.type
    names = [units.DAEMON, units.TYPIST] if typing else [units.DAEMON]
    for name in names:
        print(f"Wrote {units.write_unit(name, config)}")
    if not typing and (removed := units.remove_unit(units.TYPIST)):
        print(f"Removed {removed}")
    if args.no_start or not _start(names):
        print(f"To start it: systemctl --user enable --now {' '.join(names)}")
    if not units.rules_are_current():
        print(f"\nOne step needs root, to let you read pens:\n\n  {units.rules_command()}")
    print(f"\n{_first_word(config, typing)}")


def _wants_typing() -> bool:
    if units.unit_path(units.TYPIST).exists():
        return True
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return False
    try:
        answer = input("Type what you write into whichever application has the focus? [Y/n] ")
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


def _first_word(config: Config, typing: bool) -> str:
    button = config.writing.button != "none"
    switch = {
        "toggle": "Run `pend resume`"
        + ", or double-click the pen's button in the air" * button
        + ".\n     The pen now writes, and the pointer stays still; `pend toggle` gives it back.",
        "hold": "Hold the pen's button while you write.",
        "always": "The pen writes at once; `pend pause` makes it the pointer again.",
    }[config.writing.mode]
    watch = "Put the cursor in any text field" if typing else "Run `pend listen`"
    offer = "" if typing else "To write into any application: pend service install --type\n"
    return (
        f"Your first word:\n  1. Plug in the tablet.\n  2. {switch}\n  3. {watch}, and write.\n\n"
        f"{offer}If nothing comes: pend doctor"
    )


def _uninstall() -> None:
    removed = [path for name in (units.TYPIST, units.DAEMON) if (path := units.remove_unit(name))]
    for path in removed:
        print(f"Removed {path}")
    if removed:
        units.systemctl("daemon-reload")
    print("Your settings and profile are kept." if removed else "The service is not installed.")
    if (rules := units.RULES_FOLDERS[0] / units.RULES).exists():
        print(f"To take back the access to pens: sudo rm {rules}")
