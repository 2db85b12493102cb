"""Opens the writing panel, and starts the daemon and the typing if they are not running."""

import argparse
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    showing = parser.add_mutually_exclusive_group()
    showing.add_argument("--hidden", action="store_true", help="show it only once the pen writes")
    showing.add_argument("--toggle", action="store_true", help="show or hide it, for a hotkey")
    parser.add_argument("--theme", choices=["light", "dark"], help="default: the desktop's")
    parser.add_argument(
        "--window",
        choices=["auto", "layer", "x11"],
        default="auto",
        help="a Wayland layer surface or an X11 window (default: auto)",
    )
    parser.add_argument(
        "--profile", type=Path, metavar="DIR", help="the profile of a daemon that the panel starts"
    )


def run(args: argparse.Namespace) -> None:
    import resource

    from pend.apps.panel.desktop import layer_shell
    from pend.apps.panel.instance import SHOW, TOGGLE, only_instance, tell
    from pend.apps.supervisor import daemon_arguments

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a core file would hold what was written
    options = daemon_arguments(args.profile)
    with only_instance() as inbox:
        if inbox is None:
            if not args.hidden:
                tell(TOGGLE if args.toggle else SHOW)
            return
        wire = layer_shell(args.window)
        from pend.apps.panel.app import PanelApp

        PanelApp(inbox, wire, args.theme).run(options, args.hidden)
