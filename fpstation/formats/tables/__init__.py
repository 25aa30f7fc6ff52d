"""Minutiae and lists as text: delimited tables, and bare listings of numbers."""
