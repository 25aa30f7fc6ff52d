"""A quick, rough figure of one mark against many prints, which says where to look.

Nothing here is random, and no figure from here is ever reported. Start at `screen`.
"""

from fpstation.inference.screening.prints import PrintSet, print_rows
from fpstation.inference.screening.screen import Screen

__all__ = ["PrintSet", "Screen", "print_rows"]
