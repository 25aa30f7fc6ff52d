"""Finger positions and impression types, which ANSI/NIST, ISO and INCITS number alike."""

_FINGERS = ("thumb", "index", "middle", "ring", "little")
_POSITIONS = {
    **{n: f"Right {finger}" for n, finger in enumerate(_FINGERS, 1)},
    **{n: f"Left {finger}" for n, finger in enumerate(_FINGERS, 6)},
    11: "Right thumb",
    12: "Left thumb",
    13: "Right four fingers",
    14: "Left four fingers",
    15: "Both thumbs",
    19: "Joint or tip",
    **{n: f"Palm (position {n})" for n in (*range(20, 39), *range(81, 87))},
}
_IMPRESSIONS = {
    **dict.fromkeys((0, 2), "plain"),
    **dict.fromkeys((1, 3), "rolled"),
    **dict.fromkeys((4, 5, 6, 7), "mark"),
}


def describe(position: int | None, impression: int | None) -> str:
    """Such as "Right index, rolled"."""
    where = "Unknown finger"
    if position and position != 255:
        where = _POSITIONS.get(position, f"Position {position}")
    return f"{where}, {_IMPRESSIONS[impression]}" if impression in _IMPRESSIONS else where
