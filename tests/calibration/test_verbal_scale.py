import json
import math

import pytest

from fpstation.calibration.verbal_scale import default_scale, load_scale
from fpstation.core import InputError
from fpstation.core.resources import resource


@pytest.mark.parametrize(
    ("ratio", "words"),
    [(2, "weak"), (9.9, "weak"), (10, "moderate"), (999, "moderately strong"), (1000, "strong")],
)
def test_both_directions_get_the_same_words(ratio, words):
    same, different = (default_scale().phrase(sign * math.log10(ratio)) for sign in (1, -1))
    assert f"provide {words} support" in same
    assert f"provide {words} support" in different
    assert "the same finger, rather than" in same
    assert "different fingers, rather than" in different


def test_a_ratio_near_one_supports_neither():
    assert {default_scale().phrase(value) for value in (-0.3, 0, 0.3)} == {default_scale().neither}


def test_the_printed_scale_has_no_gap():
    ranges = [row[0] for row in default_scale().rows()]
    assert ranges[:2] == ["1 to under 2", "2 to under 10"]
    assert ranges[-1] == "1,000,000 and above"


def changed(tmp_path, **changes):
    document = json.loads(resource("scales", "default.json").read_text()) | changes
    (tmp_path / "scale.json").write_text(json.dumps(document))
    return tmp_path / "scale.json"


def test_a_laboratory_can_use_its_own(tmp_path):
    path = changed(tmp_path, same="{support} {x}", steps=[{"lr": 5, "support": "stöd"}])
    assert load_scale(path).phrase(3) == "stöd {x}"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"same": "no slot"}, "must each hold"),
        ({"name": 3}, "must be text"),
        ({"steps": []}, "must rise"),
        ({"steps": 3}, "must be a list"),
        ({"steps": [{"lr": 2}]}, 'lacks "support"'),
        ({"steps": [{"lr": "many", "support": "a"}]}, "lr"),
        ({"steps": [{"lr": 9, "support": "a"}, {"lr": 3, "support": "b"}]}, "must rise"),
    ],
)
def test_a_faulty_scale_is_refused(tmp_path, changes, cause):
    with pytest.raises(InputError, match=f"scale.json.*{cause}"):
        load_scale(changed(tmp_path, **changes))
