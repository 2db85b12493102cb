"""The one error that users see."""


class PendError(Exception):
    """A fault the user can fix. The message is one line: the file or device, cause and cure."""
