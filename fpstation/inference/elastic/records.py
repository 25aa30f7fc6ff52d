"""What the guide keeps for each partial matching."""

import numpy as np

#: `score` is the approximate log weight, and includes `boost`, the part due to thinning. The
#: rotation has a von Mises law with natural parameter `pull`. A `favoured` particle shares a pair
#: with the focus of the search, and `expected` is the focus's own credit for it.
#: `centre` and `variance` are those of its paired mark minutiae. The whole fills one cache line,
#: which leaves `parent` room for 32,767 particles.
PARTICLE = np.dtype(
    [
        ("score", "f8"),
        ("boost", "f8"),
        ("pull", "c16"),
        ("missed", "f8"),
        ("centre", "c8"),
        ("variance", "f4"),
        ("expected", "f4"),
        ("parent", "i2"),
        ("partner", "i2"),
        ("pairs", "i2"),
        ("regime", "i1"),
        ("favoured", "i1"),
    ]
)
#: Where to look for a partner: within √reach of `place`, and within acos(cosine) of `way`. The
#: score gains `unpaired` without a partner, and `paired` with one, less that partner's misfit.
#: `tailing` is the regime's tail times the concentration of the direction about `way`. `centre` and
#: `variance` are the particle's once it has that partner.
AIM = np.dtype(
    [(name, "c16") for name in ("place", "way", "heading", "centre")]
    + [(name, "f8") for name in ("gate", "reach", "cosine", "firmness", "tailing")]
    + [(name, "f8") for name in ("miss", "unpaired", "paired", "variance")]
)
