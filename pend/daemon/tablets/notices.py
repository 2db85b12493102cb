"""What the desktop notification says when a device changes between writing and pointing."""

from pend.core.settings import Writing


def notice(settings: Writing, writes: bool, touchpad: bool) -> tuple[str, str]:
    """The summary and the body."""
    summary = f"The {'touchpad' if touchpad else 'pen'} {'writes' if writes else 'is the pointer'}"
    has_gesture = settings.button != "none"
    if touchpad and writes:
        return summary, f"Three fingers give the pointer back, as do {settings.idle:g} s of rest."
    if touchpad and has_gesture:
        return summary, "Tap it with four fingers to write."
    if settings.mode == "hold" and not touchpad:
        return summary, "It writes while its button is held."
    if settings.mode == "toggle" and has_gesture:
        return summary, "Double-click the pen's button in the air to switch."
    return summary, "`pend toggle` switches."
