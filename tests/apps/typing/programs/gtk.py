"""A GTK 3 or 4 text editor that prints its text at each change. For the system's Python."""

import json
import sys
import time

import gi

gi.require_version("Gtk", f"{sys.argv[1]}.0")
from gi.repository import GLib, Gtk  # noqa: E402


def tell(*_):
    print(json.dumps([time.time(), view.get_buffer().props.text]), flush=True)


GLib.set_prgname(f"gtk{sys.argv[1]}-editor")
view = Gtk.TextView(wrap_mode=Gtk.WrapMode.WORD)
view.get_buffer().connect("changed", tell)
window = Gtk.Window(default_width=800, default_height=600, child=Gtk.ScrolledWindow(child=view))
window.connect("notify::is-active", tell)
Gtk.Settings.get_default().props.gtk_cursor_blink = False
if sys.argv[1] == "3":
    window.show_all()
window.present()
GLib.MainLoop().run()
