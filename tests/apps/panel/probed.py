"""`pend panel`, which also answers each line of input, a Python expression, in JSON."""

import json
import sys

from PySide6.QtCore import QEvent, QPoint, QPointF, QSocketNotifier, Qt
from PySide6.QtGui import QPointingDevice, QTabletEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from pend.apps.panel.app import PanelApp
from pend.cli.main import main

run = PanelApp.run


def window():
    return next(
        each for each in QApplication.topLevelWidgets() if each.windowTitle() == "pend panel"
    )


def tablet_events(trace):
    pen, tip, none = QPointingDevice(), Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    moves = [(QEvent.Type.TabletMove, none, tip)] * (len(trace) - 1)
    phases = [(QEvent.Type.TabletPress, tip, tip), *moves, (QEvent.Type.TabletRelease, tip, none)]
    for (kind, *buttons), (x, y, ms, pressure) in zip(phases, [*trace, trace[-1]], strict=True):
        places = QPointF(x, y), window().mapToGlobal(QPointF(x, y))
        unused = 0, 0, 0, 0, 0, Qt.KeyboardModifier.NoModifier
        event = QTabletEvent(kind, pen, *places, pressure, *unused, *buttons)
        event.setTimestamp(round(ms))
        QApplication.sendEvent(window(), event)


def touch_events(trace):
    screen = QTest.createTouchDevice()
    phases = ["press", *["move"] * (len(trace) - 2), "release"]
    for phase, (x, y, *_) in zip(phases, trace, strict=True):
        sequence = QTest.touchEvent(window(), screen, False)
        getattr(sequence, phase)(0, QPoint(round(x), round(y)), window())
        sequence.commit()
        QTest.qSleep(8)


def run_probed(app, *arguments):
    def answer():
        if line := sys.stdin.readline():
            print(json.dumps(eval(line, globals() | {"panel": app.panel})), flush=True)
        else:
            notifier.setEnabled(False)

    notifier = QSocketNotifier(sys.stdin.fileno(), QSocketNotifier.Type.Read)
    notifier.activated.connect(answer)
    run(app, *arguments)


PanelApp.run = run_probed
sys.exit(main(["panel", *sys.argv[1:]]))
