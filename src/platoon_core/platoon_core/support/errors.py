"""Errors that reach the user as a message, not as a traceback."""

import difflib
import sysconfig
import traceback
from collections.abc import Iterable
from pathlib import Path


class PlatoonError(Exception):
    """A run cannot go on, for a reason that the message gives in full."""

    exit_code = 3


class InputError(PlatoonError, ValueError):
    """A mistake in a setting or a file. The message names the setting, or the file and line."""

    exit_code = 2


class UsersCodeError(PlatoonError):
    """The user's policy, placement or channel has raised, or has answered what cannot be done."""


class SolverError(Exception):
    """A solver has no answer for one slot."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message that offers the choice nearest to a mistyped word, if one is near."""
    nearest = difflib.get_close_matches(word.lower()[:100], list(choices), n=1, cutoff=0.5)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""


def quoted(value: object) -> str:
    """A user's value, short and free of control characters, to show in a message."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def described(error: BaseException) -> str:
    """An error that is not ours, in one line."""
    return f"{type(error).__name__}: {error}"


def located(error: BaseException, own_file: str = "") -> str:
    """An error of the user's code, with the user's own line: the innermost that is not a library's
    or ours. `own_file` counts as theirs even if it is installed among libraries."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename == own_file or is_users_file(frame.filename)
    ]
    if not frames:
        return described(error)
    last = frames[-1]
    return f"{described(error)} ({last.filename}, line {last.lineno}: {last.line})"


def is_users_file(file: str) -> bool:
    path = Path(file)
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    ours = path.is_relative_to(Path(__file__).parents[1])
    standard = file.startswith("<frozen") or path.is_relative_to(sysconfig.get_path("stdlib"))
    return not (installed or ours or standard)
