"""A Qt 5 or 6 text editor that prints its text at each change. For the system's Python."""

import json
import sys
import time
from importlib import import_module


def tell(*_):
    print(json.dumps([time.time(), editor.toPlainText()]), flush=True)


widgets = import_module(f"PyQt{sys.argv[1]}.QtWidgets")
application = widgets.QApplication([f"qt{sys.argv[1]}-editor"])
application.setDesktopFileName(f"qt{sys.argv[1]}-editor")
editor = widgets.QPlainTextEdit()
editor.textChanged.connect(tell)
application.focusChanged.connect(tell)
editor.resize(800, 600)
editor.show()
application.exec()
