"""Many tests press Compare on the same demo. Its slowest explanations are worked out once.

Other inputs are worked out afresh. The tests of these functions themselves are not in this folder.
"""

import hashlib
import io
import pickle
from dataclasses import replace

from fpstation.comparison.sensitivity import parameter_sensitivity
from fpstation.inference.explanation import leave_one_out

_known = {}


def remembered_sensitivity(print, mark, result):
    key = _digest(print, mark, replace(result, seconds=0.0))
    if key not in _known:
        _known[key] = parameter_sensitivity(print, mark, result)
    return _known[key]


def remembered_leave_one_out(*arguments):
    *inputs, _tasks = arguments
    if (key := _digest(*inputs)) in _known:
        yield from _known[key]
        return
    steps = []
    for step in leave_one_out(*arguments):
        steps.append(step)
        yield step
    _known[key] = steps


def _digest(*values):
    pickler = pickle.Pickler(data := io.BytesIO())
    pickler.fast = True  # Equal values then give equal bytes, whichever objects they share.
    pickler.dump(values)
    return hashlib.sha256(data.getvalue()).digest()
