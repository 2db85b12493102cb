"""Two editors and `pend type` at once, through a late start and a restart of the daemon."""

from tests.apps.editors.editors import Emacs, Neovim
from tests.apps.typing.desktops import X11
from tests.support.daemon import wait_for
from tests.support.scripted import text_of


def test_each_word_lands_once_where_the_focus_is(late_daemon, sentences):
    daemon = late_daemon
    with Neovim(daemon) as neovim, Emacs(daemon) as emacs, X11(daemon) as field:
        for editor in (neovim, emacs):
            editor.shows("pend:offline")
            editor.open("Dear")
        neovim.focus(False)
        texts = {neovim: "Dear", emacs: "Dear", field: ""}

        def write_into(place, ink):
            daemon.await_target(getattr(place, "client", None))
            if place is not field:
                told = {"client": place.client, "text": texts[place]}.items()
                wait_for(lambda: any(told <= asked.items() for asked in daemon.heard("context")))
            texts[place] = text_of(daemon.write(ink), texts[place])
            place.holds(texts[place])

        daemon.start()
        write_into(emacs, sentences[0])
        neovim.focus()  # Emacs is not told, as in a terminal that reports no focus
        write_into(neovim, sentences[1])

        neovim.focus(False)
        emacs.focus(False)
        write_into(field, sentences[2])
        neovim.focus()
        daemon.await_target(neovim.client)

        daemon.kill()
        neovim.shows("pend:offline")
        daemon.start()
        write_into(neovim, sentences[3])
        neovim.focus(False)
        daemon.await_target(None)
        # The daemon knows nothing of the word before this cursor.
        daemon.word("again", space_before=False)
        texts[field] += " again"
        field.holds(texts[field])

        # A client that starts now is not given the words that went before.
        field.stop_typist()
        daemon.word("missed")
        field.start_typist()
        daemon.word(".", space_before=False)
        field.holds(texts[field] + ".")
        for editor in (neovim, emacs):
            editor.focus()
            daemon.await_target(editor.client)
            daemon.word(".", space_before=False)
            editor.holds(texts[editor] + ".")
        assert "rror" not in neovim.messages() + emacs.messages()
