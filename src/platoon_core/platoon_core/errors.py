"""Errors that reach the user as a message, not as a traceback."""

import difflib
from collections.abc import Iterable


class PlatoonError(Exception):
    """A run cannot go on, for a reason that the message gives in full."""

    exit_code = 3


class InputError(PlatoonError, ValueError):
    """A mistake in a setting or a file. The message names the setting, or the file and line."""

    exit_code = 2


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
