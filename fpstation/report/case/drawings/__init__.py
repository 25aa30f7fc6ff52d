"""The pictures of the case report, drawn to a stated scale in millimetres of paper."""
