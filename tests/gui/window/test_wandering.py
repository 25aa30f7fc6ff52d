"""Whatever an examiner does, in any order, nothing fails and Undo leads all the way back."""

import random

import pytest

from fpstation.case.state import STATE_FIELDS
from tests.gui.window.examiner import MARK, PLAIN, PRINT, SHIFT

KEYS = [
    *"VVVMMCDRPPEBUZ123.,[]FQOIJYGKLT+-",
    *("Del", "Esc", "Left", "Shift+Up", "Ctrl+A", "Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Ctrl+H"),
]


@pytest.mark.parametrize("seed", range(3))
def test_random_work_can_all_be_undone(compared, seed):
    chance, start = random.Random(seed), compared.case

    def somewhere(role):
        if compared.minutiae(role) and chance.random() < 0.6:
            return compared.place(chance.randrange(len(compared.minutiae(role))), role)
        return chance.uniform(-20, 360), chance.uniform(-20, 360)

    for step in range(150):
        role, keys, luck = (
            chance.choice([MARK, PRINT]),
            chance.choice([PLAIN, SHIFT]),
            chance.random(),
        )
        if luck < 0.55 or compared.item(role) is None:
            compared.keys(chance.choice(KEYS))
        elif luck < 0.75:
            compared.click(somewhere(role), role, keys)
        elif luck < 0.95:
            compared.drag(somewhere(role), somewhere(role), somewhere(role), role=role, keys=keys)
        elif compared.item(compared.session.active):
            compared.command(chance.choice(["mirror", "mirror", "remove"]))
        if step % 10 == 0:
            compared.window.grab()
    assert len(compared.case.trail) > len(start.trail) + 10
    while compared.session.done:
        compared.command("undo")
    for name in STATE_FIELDS:
        assert getattr(compared.case, name) == getattr(start, name)
    compared.session.hide_print(False)
    assert not compared.shown.out_of_date
