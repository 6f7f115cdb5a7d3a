"""Names with accents under a locale that has none, as on many compute nodes."""

import codecs
import io
import os
import sys

from modesplit.errors import InputError

_UTF8_MODE = "PYTHONUTF8"


def escape_what_cannot_be_printed() -> None:
    """A character that the terminal's encoding lacks is printed as an escape, such as \\xe9."""
    if (
        isinstance(sys.stdout, io.TextIOWrapper)
        and codecs.lookup(sys.stdout.encoding).name != "utf-8"
    ):
        sys.stdout.reconfigure(errors="backslashreplace")


def restart_for_file_names() -> None:
    """Where Python takes file names to be ASCII, start this command again with UTF-8 names.

    The output keeps its encoding. Workers and ranks inherit both settings.
    """
    if codecs.lookup(sys.getfilesystemencoding()).name == "ascii" and os.getenv(_UTF8_MODE) != "1":
        output = f"{sys.stdout.encoding}:backslashreplace"
        environment = {**os.environ, _UTF8_MODE: "1", "PYTHONIOENCODING": output}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)


def require_file_name(key: str, name: str) -> None:
    """Refuse a name that this locale cannot give to a file."""
    encoding = sys.getfilesystemencoding()
    try:
        name.encode(encoding)
    except UnicodeEncodeError:
        raise InputError(
            f"{key}: {name!r} cannot name a folder, since this locale's file names are {encoding}; "
            f"set the environment variable {_UTF8_MODE}=1, or choose a plainer name"
        ) from None
