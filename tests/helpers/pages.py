"""Reading an HTML page as a test needs to."""

from html.parser import HTMLParser


class Page(HTMLParser):
    """The tags, the attributes and the visible text of a page."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self._pieces = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs
        if tag in ("th", "td", "dt", "dd", "li", "small"):
            self._pieces.append(" ")

    def handle_data(self, data):
        if self.tags[-1:] != ["style"]:
            self._pieces.append(data)

    @property
    def text(self):
        return " ".join("".join(self._pieces).split())

    def values(self, *names):
        return [value for name, value in self.attributes if name in names]
