"""What the headings of x, y and the angle state. Every word is obeyed, refused or named."""

import re
from typing import NamedTuple

from fpstation.core import InputError
from fpstation.core.impression import Doubt
from fpstation.formats.errors import quoted
from fpstation.formats.tables import statements
from fpstation.formats.tables.header import key, unqualified
from fpstation.formats.tables.statements import LENGTHS, plain
from fpstation.formats.tables.vocabulary import ANGLE_UNITS, axis_forms

#: Which way a coordinate grows, and the words that say so.
_WAYS = {
    "up": r"bottom to top|up|upwards?|↑|(from )?(the )?(?<!to )(bottom|lower)([ -]left)?",
    "down": r"top to bottom|down|downwards?|↓|rows?|zeile|ligne|fila|vertical"
    r"|from (the )?top(?![ -]left)",
    "right": r"left to right|right(wards?)?|across|→|col(umn)?s?|spalte|colonne|horizontal"
    r"|from (the )?left",
}
_IDLE = (
    r"(from )?(the )?(top|upper)[ -]left|(0|1|zero)[ -](based|indexed)|rounded"
    r"|origin|image|axis|positive|position|coordinates?|units?|in|en|at|of|to|the"
)
_RANGE = re.compile(r"(?<![\d.,])(0|1(?!,)|-1\d\d|-π|-pi)°? ?(?:[-–—,]|\.\.+|to) ?(?=[+\dπp])")
#: Ranges and units that stand for so many steps to the turn.
_STEPS = {
    256: r"0 to 25[56]|(360|1)/256( turns?| ?°)?|256(ths| steps| units)"
    r"|1[.,]4(06\d*|1)? ?°|iso( 19794(-2)?)? units?",
    180: r"0 to 179(?! ?°)|(?<![\d.,/-])2 ?°|°/2|half ?°|(incits|ansi|m1)( ?378)? units?",
    64: r"0 to 6[34]|(360|1)/64( turns?| ?°)?|64(ths| steps| units)|5[.,]625 ?°",
}
_WHOLE_TURN = {
    "degrees": r"(1 ?)?°|0 to 3(59([.,]9+)?|60)|1 to 360|-1(79|80) to \+?1(79|80)"
    r"|(±|\+/?-) ?180|360",
    "radians": r"rad(ians?|s)?|0 to (2 ?(π|pi)|6[.,]28\d*)|-(π|pi) to \+?(π|pi)|(±|\+/?-) ?(π|pi)",
}
_IDLE_IN_ANGLE = (
    r"c?cw|(counter|anti)?\W*clockwise|iso(/iec)?|(incits|ansi)(?=.*steps)|19794(-2)?(:20\d\d)?"
    r"|378|in|of|units?|steps?"
)


class Axis(NamedTuple):
    """`units` are so many to the inch, with None for pixels. `way` is a key of `_WAYS`, or ""."""

    units: set[float | None]
    way: str = ""
    notes: tuple[str, ...] = ()


class AngleUnit(NamedTuple):
    """`name` is "degrees", "radians" or None. With `steps`, so many units make a turn."""

    name: str | None = None
    steps: int | None = None


def _without(pattern: str, text: str) -> tuple[str, int]:
    """The text less the whole words that match, and how many did."""
    return re.subn(rf"(?:(?<![^\W_])|(?=\W))(?:{pattern})(?:(?![^\W_])|(?<=\W))", " ", text)


def _says_more(rest: str) -> bool:
    return bool(re.search(r"[^\s()\[\]{},;:=@._/+\"'″-]", rest))


def _refuse_sign(heading: str) -> None:
    if heading.startswith(("-", "−")):
        raise InputError(f"the heading {quoted(heading)} has a minus sign, which is not read.")


def axis(heading: str, name: str) -> Axis:
    """What the heading of x or of y states."""
    if heading == name:
        return Axis(set())
    _refuse_sign(heading)
    start = unqualified(heading)
    rests = (key(start).removeprefix(key(form)) for form in axis_forms(name))
    words = [w for rest in rests for w in (rest, rest.removeprefix("in")) if w in LENGTHS]
    qualifier = f"({heading[len(start) + 1 :]}"
    units = {LENGTHS[word] for word in words[:1]} | statements.length_units(qualifier)
    units |= {1.0} if re.match(r"\(\s*(\"|″|'')", qualifier) else set()
    rest = statements.without_scale(qualifier) + "".join(re.findall("[↑↓→←%]", start))
    # A unit that does not come first: "x (column, mm)".
    later = [word for word in re.findall(r"\w+", rest) if word in LENGTHS and word != "in"]
    units |= {LENGTHS[word] for word in later}
    rest, ways = _without("|".join(later) or "$^", rest)[0], []
    for way, pattern in _WAYS.items():
        rest, found = _without(pattern, rest)
        ways += [way] * bool(found)
    if name == "x" and ways == ["up"] and "left" in plain(qualifier):
        ways = []  # It names the corner that y is counted from.
    stated = Axis(units, "".join(ways[:1]))
    rest = _without(_IDLE + r"|0 ?(-|–|\.\.|to) ?\d+" * (None in units), rest)[0]
    if len(ways) < 2 and not _says_more(rest):
        return stated
    # A number that is left over may be a factor, as in "mm × 100".
    if re.search(r"\d", rest) or not (units or statements.resolutions(heading)):
        raise InputError(
            f"the unit in the heading {quoted(heading)} is not known. Use px, mm, cm, µm or inch."
        )
    doubt = f"Of the heading {quoted(heading)}, only the unit was understood."
    return Axis(units, notes=(Doubt(doubt),))


def are_swapped(x: Axis, y: Axis) -> bool:
    """Whether the column headed x holds the rows of the image, and y its columns."""
    swapped = x.way in ("up", "down") or y.way == "right"
    if swapped and (x.way == "right" or y.way in ("up", "down")):
        raise InputError("x and y are headed as running the same way.")
    return swapped


def angle_unit(heading: str) -> AngleUnit:
    if heading == "angle":
        return AngleUnit()
    _refuse_sign(heading)
    start = unqualified(heading)
    word = re.sub(r"c?cw$|(counter|anti)?clockwise$", "", key(start))
    names = {unit for end, unit in ANGLE_UNITS.items() if word.endswith(end)}
    rest = plain(
        "".join(re.findall("[°%↻↺]", start)) + " " + heading[len(start) :].replace("º", "°")
    )
    rest = re.sub(
        r"(?<![a-z])(deg[a-z]*|grado?s?|град[а-я]*|度)(?![a-z])", "°", rest.replace("−", "-")
    )
    rest = _RANGE.sub(r"\1 to ", rest)
    steps = []
    for count, pattern in _STEPS.items():
        rest, found = _without(pattern, rest)
        steps += [count] * bool(found)
    for name, pattern in _WHOLE_TURN.items():
        rest, found = _without(pattern, rest)
        names |= {name} if found else set()
    rest = _without(_IDLE_IN_ANGLE, rest + " steps" * len(steps))[0]
    if _says_more(rest) or "'" in rest or len(names) + len(steps) > 1:
        raise InputError(
            f"the unit in the heading {quoted(heading)} is not known. Use degrees, radians, "
            "0-255 for ISO’s units or 0-179 for INCITS’s."
        )
    return AngleUnit("degrees", *steps) if steps else AngleUnit(min(names, default=None))
