"""The parts of the hand and foot, by the position codes that ANSI/NIST, ISO and INCITS share."""

_FINGERS = ("thumb", "index", "middle", "ring", "little")
FINGER_NAMES = {
    **{number: f"Right {finger}" for number, finger in enumerate(_FINGERS, 1)},
    **{number: f"Left {finger}" for number, finger in enumerate(_FINGERS, 6)},
}
PLAIN_THUMBS = {11: 1, 12: 6}
#: A finger's tip, or its whole length. Another field says which finger it is.
JOINTS = 19

#: The fingers that are taken together.
SLAPS = {
    13: (2, 3, 4, 5),
    14: (7, 8, 9, 10),
    15: (1, 6),
    40: (2, 3),
    41: (3, 4),
    42: (4, 5),
    43: (7, 8),
    44: (8, 9),
    45: (9, 10),
    46: (2, 7),
    47: (2, 3, 4),
    48: (3, 4, 5),
    49: (7, 8, 9),
    50: (8, 9, 10),
    51: (2, 3, 4, 5),
    52: (7, 8, 9, 10),
    53: (1, 2, 3, 4, 5),
    54: (6, 7, 8, 9, 10),
}

# In each of these tables a part has two codes: on the right, and on the left.
_OF_PALM = {
    "full palm": (21, 23),
    "full palm with writer’s palm": (83, 84),
    "upper palm": (26, 28),
    "lower palm": (25, 27),
    "writer’s palm": (22, 24),
    "interdigital area": (31, 34),
    "thenar": (32, 35),
    "hypothenar": (33, 36),
    "carpal delta area": (81, 82),
    "grasp": (37, 38),
    "wrist bracelet": (85, 86),
    "palm (other area)": (29, 30),
}
_OF_FOOT = {
    "sole": (61, 62),
    "big toe": (64, 69),
    "second toe": (65, 70),
    "middle toe": (66, 71),
    "fourth toe": (67, 72),
    "little toe": (68, 73),
    "ball of the foot": (74, 76),
    "heel": (75, 77),
    "middle of the foot": (78, 79),
}
_OF_FINGERS = {
    "four fingers": (13, 14),
    "extra finger": (16, 17),
    "index and middle": (40, 43),
    "middle and ring": (41, 44),
    "ring and little": (42, 45),
    "index to ring": (47, 49),
    "middle to little": (48, 50),
    "four fingertips": (51, 52),
    "five fingertips": (53, 54),
}


def _on_both_sides(parts: dict[str, tuple[int, int]]) -> dict[int, str]:
    return {
        codes[side]: f"{word} {part}"
        for side, word in enumerate(("Right", "Left"))
        for part, codes in parts.items()
    }


PALM_NAMES = _on_both_sides(_OF_PALM)
PALM_POSITIONS = (20, *PALM_NAMES)
RIGHT_PALM, LEFT_PALM = zip(*_OF_PALM.values(), strict=True)
FOOT_NAMES = {60: "Sole", 63: "Toe", **_on_both_sides(_OF_FOOT)}
POSITION_NAMES = {
    **FINGER_NAMES,
    **{position: FINGER_NAMES[finger] for position, finger in PLAIN_THUMBS.items()},
    **_on_both_sides(_OF_FINGERS),
    15: "Both thumbs",
    46: "Both index fingers",
    18: "Unknown skin",
    JOINTS: "Joint or tip",
    20: "Palm",
    **PALM_NAMES,
    **FOOT_NAMES,
}
