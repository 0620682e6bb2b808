"""Keys such as "weights.steel.pieces.2.5.mass", in which a name may have a dot of its own."""

from collections.abc import Iterable


def is_within(key: str, outer: str) -> bool:
    """Whether it is that key, or one under it."""
    return f"{key}.".startswith(f"{outer}.")


def first_name(key: str, names: Iterable[str]) -> str:
    """The longest of the names that the key begins with, or else what precedes its first dot.

    >>> first_name("2.5.mass", ["2", "2.5"])
    '2.5'
    """
    fitting = [name for name in names if is_within(key, name)]
    return max(fitting, key=len, default=key.partition(".")[0])
