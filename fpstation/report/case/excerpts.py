"""Keeps page one to one page. What is cut short there stands in full under Notes."""

#: The most characters of a name, and of a remark.
SHORT, LONG = 110, 300


class Excerpts:
    """`in_full` gathers the caption and the whole text of everything that was cut."""

    def __init__(self) -> None:
        self.in_full: list[tuple[str, str]] = []

    def of(self, caption: str, text: str, limit: int) -> str:
        if len(text) <= limit and text.count("\n") <= limit // LONG * 2:
            return text
        if (caption, text) not in self.in_full:
            self.in_full.append((caption, text))
        line = " ".join(text.split())
        whole_words = line[:limit].rsplit(" ", 1)[0]
        start = whole_words if len(line) > limit and len(whole_words) > limit / 2 else line[:limit]
        return f"{start} … (in full under Notes)"
