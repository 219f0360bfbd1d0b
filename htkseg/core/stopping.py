"""Lets a task that takes minutes end early when its run does, since a thread cannot be killed."""

import threading

from htkseg.core.errors import HtksegError

_thread = threading.local()


def stop_on(event: threading.Event) -> None:
    """Make `stop_if_asked` heed this event, in the calling thread."""
    _thread.event = event


def stop_if_asked() -> None:
    """Raise if the run that this thread works for has been stopped."""
    if hasattr(_thread, "event") and _thread.event.is_set():
        raise HtksegError("the run was stopped")
