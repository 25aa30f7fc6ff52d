"""Guesses the finger, and rolled or plain, from a name such as f03_rolled or R-index."""

import re

from fpstation.core.analysis import Analysis, ImpressionType, SkinArea
from fpstation.formats.tables.statements import plain


def _meanings(table: dict[int, str]) -> dict[str, int]:
    return {word: meaning for meaning, words in table.items() for word in words.split()}


#: What a hand adds to the number of its finger.
_HANDS = _meanings(
    {
        0: "r rh right rechts rechte rechter re droit droite derecho derecha destro",
        5: "l lh left links linke linker li gauche izquierdo izquierda sinistro",
    }
)
_FINGERS = _meanings(
    {
        1: "thumb thb daumen pouce pulgar pollice duim",
        2: "index idx ind fore forefinger pointer zeigefinger indice wijsvinger",
        3: "middle mid mittelfinger majeur medio middelvinger",
        4: "ring ringfinger annulaire anular anulare ringvinger",
        5: "little pinky pinkie small kleinfinger kleiner auriculaire menique mignolo pink",
    }
)
_INITIALS = {
    hand + finger: 5 * h + f for h, hand in enumerate("rl") for f, finger in enumerate("timrl", 1)
}
_TAKEN = {
    **dict.fromkeys(("rolled", "roll", "gerollt", "roule", "rodada"), ImpressionType.ROLLED),
    **dict.fromkeys(("plain", "flat", "slap", "flach", "pose", "plana"), ImpressionType.PLAIN),
}
_JOINED = re.compile(rf"(right|left|r|l)({'|'.join(_FINGERS)})(?:finger)?")
_NUMBERED = re.compile(r"(?:^| )(?:f|finger|fgp|pos|position) (\d\d?)(?= |$)")


def guessed(name: str) -> Analysis:
    """What a file's stem suggests. A name that suggests two fingers, or both kinds, gives none."""
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    words: list[str] = []
    for word in re.findall(r"[a-z]+|\d+", spaced):
        words += joined.groups() if (joined := _JOINED.fullmatch(word)) else (word,)
    kinds = {_TAKEN[word] for word in words if word in _TAKEN}
    positions = _positions(words)
    position = positions.pop() if len(positions) == 1 else None
    return Analysis(
        position=position,
        area=SkinArea.FINGER if position else None,
        impression_type=kinds.pop() if len(kinds) == 1 else None,
    )


def _positions(words: list[str]) -> set[int]:
    hands = {_HANDS[word] for word in words if word in _HANDS}
    fingers = {_FINGERS[word] for word in words if word in _FINGERS}
    found = {hand + finger for hand in hands for finger in fingers}
    text = " ".join(words)
    found |= {int(number) for number in _NUMBERED.findall(text) if 1 <= int(number) <= 15}
    if found or fingers:
        return found
    rest = [word for word in words if word not in _TAKEN]
    if len(rest) == 1 and rest[0].isdecimal() and len(rest[0]) < 3:
        return {int(rest[0])} & set(range(1, 11))
    counted = re.findall(r"(?:^| )(r|l|right|left) 0?([1-5])(?= |$)", text)
    initials = {_INITIALS[word] for word in words if word in _INITIALS}
    return {_HANDS[hand] + int(finger) for hand, finger in counted} | initials
