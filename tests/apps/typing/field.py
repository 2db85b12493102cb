"""A GTK window with a text field and a password field. Run by the system's Python, which has GTK.

Answers each line of input, a Python expression, with its value as JSON. Given `panel`, it is also
the panel of IBus, which shows an engine's candidates and state.
"""

import json
import sys

import gi

gi.require_version("Gdk", "3.0")
gi.require_version("Gtk", "3.0")
from gi.repository import Gdk, GLib, Gtk  # noqa: E402

seen = {"preedit": "", "keys": "", "chords": [], "candidates": [], "note": "", "state": ""}


def on_key(_, event):
    if event.state & 4 and not event.is_modifier:
        seen["chords"].append(Gtk.accelerator_name(event.keyval, Gdk.ModifierType(event.state & 5)))


def on_plain_key(_, event):
    seen["keys"] += event.string
    return True


def answer(*_):
    line = sys.stdin.readline()
    if not line:
        sys.exit()
    print(json.dumps(eval(line)), flush=True)
    return True


def be_panel():
    gi.require_version("IBus", "1.0")
    from gi.repository import IBus

    class Panel(IBus.PanelService):
        def do_update_lookup_table(self, table, visible):
            count = table.get_number_of_candidates() if visible else 0
            seen["candidates"] = [table.get_candidate(i).get_text() for i in range(count)]

        def do_update_auxiliary_text(self, text, visible):
            seen["note"] = text.get_text() if visible else ""

        def do_register_properties(self, properties):
            if properties.get(0):
                self.do_update_property(properties.get(0))

        def do_update_property(self, item):
            seen["state"] = item.get_label().get_text()

    bus = IBus.Bus()
    panel = Panel(connection=bus.get_connection(), object_path=IBus.PATH_PANEL)
    bus.request_name_async(IBus.SERVICE_PANEL, 0, -1, None, None)
    return bus, panel


if "panel" in sys.argv:
    bus, panel = be_panel()
view = Gtk.TextView(height_request=200)
buffer = view.get_buffer()
# Revealed to an input method, since GTK would hide the text from it too.
password = Gtk.Entry(input_purpose=Gtk.InputPurpose.PASSWORD, visibility="hidden" not in sys.argv)
plain = Gtk.DrawingArea(can_focus=True)  # takes keys, but has no input method
box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
for widget in (view, password, plain):
    box.add(widget)
window = Gtk.Window(default_width=600, child=box)
view.connect("preedit-changed", lambda _, text: seen.update(preedit=text))
window.connect("key-press-event", on_key)
plain.connect("key-press-event", on_plain_key)
Gtk.Settings.get_default().props.gtk_cursor_blink = False
window.show_all()
window.present()
GLib.io_add_watch(sys.stdin.fileno(), GLib.PRIORITY_LOW, GLib.IO_IN | GLib.IO_HUP, answer)
Gtk.main()
