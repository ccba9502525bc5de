"""Tells a misspelling of one of our launch arguments from another package's argument."""

from collections.abc import Iterable

_LETTERS_FOR_A_SECOND_SLIP = 12
_COMMON_ELSEWHERE = {"vehicle_id"}  # Autoware's, which is one slip from a setting of ours


def is_misspelt(name: str, ours: Iterable[str]) -> bool:
    """Whether a slip of the keys, or two in a long name, would make `name` of one of `ours`.

    Likeness alone will not do: Nav2's `use_namespace` is much like `namespace`.
    """
    typed = _letters(name)
    allowed = 1 if len(typed) < _LETTERS_FOR_A_SECOND_SLIP else 2
    is_near = any(_within(allowed, typed, _letters(each)) for each in ours)
    return is_near and name not in _COMMON_ELSEWHERE


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _within(slips: int, typed: str, meant: str) -> bool:
    """A slip adds, drops or changes a letter, or swaps two neighbours."""
    while typed and typed[:1] == meant[:1]:
        typed, meant = typed[1:], meant[1:]
    if typed == meant or not slips:
        return typed == meant
    mended = [(typed[1:], meant), (typed, meant[1:]), (typed[1:], meant[1:])]
    if typed[:2] == meant[1::-1]:
        mended.append((typed[2:], meant[2:]))
    return any(_within(slips - 1, *rest) for rest in mended)
