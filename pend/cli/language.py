"""Lists the languages, switches the running daemon to one, or adds one from a word list."""

import argparse
import sys
from pathlib import Path

from pend.core.errors import PendError


def arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action")
    actions.add_parser("list", help="print the languages (the default)")
    using = actions.add_parser("use", help="switch the running daemon")
    using.add_argument("name", metavar="L", help="one language, or several as in de+en")
    adding = actions.add_parser("add", help="make a language from a word list")
    removing = actions.add_parser("remove", help="remove a language that you added")
    for action in (adding, removing):
        action.add_argument("name", metavar="NAME", help="a short code, such as es")
    adding.add_argument(
        "file", type=Path, metavar="FILE", help="one word a line, with or without a count after it"
    )


def run(args: argparse.Namespace) -> None:
    if args.action == "use":
        from pend.cli.switching import request

        print(request("language", language=args.name)["language"])
        return
    from pend.formats.word_lists import read_lines
    from pend.text.catalog import own_path
    from pend.text.from_list import make_language

    if args.action == "add":
        target = own_path(args.name)
        language = make_language(read_lines(args.file), args.file)
        language.save(target)
        words = len(language.words)
        print(f"added {words} words; choose them with --language {args.name}", file=sys.stderr)
    elif args.action == "remove":
        if not own_path(args.name).exists():
            raise PendError(f"you have added no language {args.name!r}; see `pend language list`")
        own_path(args.name).unlink()
    else:
        from pend.engine.alphabets import language_names
        from pend.profile.store import Profile

        print("\n".join(language_names(Profile())))
