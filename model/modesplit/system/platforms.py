"""The operating systems that modesplit runs on."""

import sys


def refuse_windows() -> None:
    """End with one message, where a missing module or signal would give a traceback later."""
    if sys.platform == "win32":
        raise SystemExit(
            "modesplit does not run on Windows, because it needs POSIX signals and process groups. "
            "Install it in the Windows Subsystem for Linux (WSL 2), on Linux, or on a Mac with "
            "Apple silicon."
        )
