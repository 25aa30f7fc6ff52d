import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fpstation
from fpstation.core import Configuration, Impression, InputError, Minutia, wording
from fpstation.core.files import write_atomically
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.parameter_file import default_parameters, save_parameters

TRIANGLE = (Minutia(0, 0, 0), Minutia(10, 0, 90), Minutia(0, 20, 180))


@given(st.floats(-1e6, 1e6))
def test_an_angle_is_reduced(angle):
    reduced = Minutia(0, 0, angle).angle
    assert 0 <= reduced < 360
    assert np.exp(1j * np.radians(reduced)) == pytest.approx(np.exp(1j * np.radians(angle)))


@pytest.mark.parametrize(
    "fields", [(np.nan, 0, 0), (0, np.inf, 0), (0, 0, "north"), (1e12, 0, 0), (0, 0, 0, "dot")]
)
def test_a_senseless_minutia_is_refused(fields):
    with pytest.raises(InputError):
        Minutia(*fields)


def test_positions_and_directions_turn_the_same_way():
    found = Configuration.of(Impression(TRIANGLE, 1000))
    assert found.r == pytest.approx([0, 5, -10j])
    assert found.s == pytest.approx([1, 1j, -1])


def test_an_image_is_read_only_and_needs_a_resolution():
    impression = Impression(TRIANGLE, image=np.zeros((30, 20), np.uint8))
    assert (impression.width, impression.height) == (20, 30)
    assert not impression.image.flags.writeable
    with pytest.raises(InputError, match="unknown resolution"):
        Configuration.of(impression)


@pytest.mark.parametrize(
    ("log10_lr", "text"), [(0, "1"), (0.3, "1.9"), (1, "10"), (3.2, "1,500"), (-2.99, "970")]
)
def test_a_ratio_in_words_is_rounded_towards_one(log10_lr, text):
    assert wording.times(log10_lr) == text


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="folder: cannot be written"):
        write_atomically(tmp_path / "folder", b"data")
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("model", ["elastic", "published"])
def test_a_parameter_file_round_trips(tmp_path, model, encoding):
    path = tmp_path / "parameters.json"
    save_parameters(path, default_parameters(model), {})
    path.write_text(path.read_text("utf-8"), encoding)
    assert fpstation.load_parameters(path) == default_parameters(model)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 3}, "newer"),
        ({"format": "other"}, "not a parameters file"),
        ({"model": "rigid"}, "elastic or published"),
        ({"values": {"sigma": 1}}, "no parameter named sigma"),
        ({"values": {"error": -1}}, "error must lie"),
        ({"values": {"fine_share": 0.6, "rough_share": 0.6}}, "sum to less"),
        ({"values": [1]}, "by name"),
    ],
)
def test_a_bad_parameter_file_is_explained(tmp_path, change, words):
    path = tmp_path / "parameters.json"
    save_parameters(path, ElasticParameters(), {})
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=f"parameters.json.*{words}"):
        fpstation.load_parameters(path)


def test_every_public_name_loads():
    assert all(getattr(fpstation, name) is not None for name in fpstation.__all__)
