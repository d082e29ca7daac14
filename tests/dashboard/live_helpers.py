import base64

from hypothesis import strategies as st

from drylands_app.kit.widget import to_json
from drylands_app.pages.session import VisitSession

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=12),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=8), inner, max_size=3),
    max_leaves=6,
)


class Watcher:
    """Plays a live session as a browser would, on a clock of its own."""

    def __init__(self, query=""):
        self.now = 0.0
        self.session = VisitSession(query, clock=lambda: self.now)
        self.first = self.send()

    @property
    def playback(self):
        return self.session.playback

    def send(self, *commands, playing=False):
        frame = self.session.answer(list(commands), playing, interval=0.3)
        to_json(frame)
        return frame

    def watch(self, seconds, gap=0.25):
        for _ in range(round(seconds / gap)):
            self.now += gap
            frame = self.send(playing=True)
            assert not frame.get("notices")
        return frame

    def set(self, name, value):
        return self.send({"do": "set", "name": name, "value": value})

    def save(self, what):
        frame = self.send({"do": "save", "what": what})
        assert not frame.get("notices")
        return frame.get("script") or base64.b64decode(frame["download"]["base64"])
