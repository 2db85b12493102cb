"""The panel's timers all fire once, so that nothing runs while it is idle."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer


def once(action: Callable[[], object]) -> QTimer:
    timer = QTimer(singleShot=True, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(action)
    return timer
