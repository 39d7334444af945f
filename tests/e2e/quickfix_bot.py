"""A QuickFIX initiator with the settings that docs/reference/fix.md gives."""

import re
from pathlib import Path
from queue import Queue

import quickfix

from tests.wire import PATIENCE, pairs

PAGE = Path(__file__).parents[2] / "docs/reference/fix.md"


def from_page(language):
    return re.search(f"```{language}\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]


def _fields(message):
    return dict(pairs(message.toString().replace("\x01", "|")))


class Bot(quickfix.Application):
    """Runs in the current folder. `changes` are settings that differ from the page's."""

    def __init__(self, port, logon_tags="", **changes):
        super().__init__()
        text = from_page("ini")
        for key, value in {"SocketConnectPort": port, **changes}.items():
            text, count = re.subn(f"(?m)^{key}=.*", f"{key}={value}", text)
            assert count == 1, key
        Path("bot.cfg").write_text(text)
        self._settings = quickfix.SessionSettings("bot.cfg")
        self._store = quickfix.FileStoreFactory(self._settings)
        self._log = quickfix.FileLogFactory(self._settings)
        self._logon_tags = logon_tags
        self._logons, self._received = Queue(), Queue()
        self.admin_sent = []

    def __enter__(self):
        self._initiator = quickfix.SocketInitiator(self, self._store, self._settings, self._log)
        self._initiator.start()
        try:
            self._session = self._logons.get(timeout=PATIENCE)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._initiator.stop()
        del self._initiator  # frees the session's name for the next initiator

    def send(self, text):
        (_, kind), *body = pairs(text)
        message = quickfix.Message()
        message.getHeader().setField(35, kind)
        for tag, value in body:
            message.setField(tag, value)
        message.setField(quickfix.TransactTime())
        assert quickfix.Session.sendToTarget(message, self._session)

    def receive(self, *tags):
        """The next application message that passed QuickFIX's validation."""
        fields = self._received.get(timeout=PATIENCE)
        return "|".join(f"{tag}={fields[tag]}" for tag in tags if tag in fields)

    def onCreate(self, session):  # noqa: N802
        pass

    def onLogon(self, session):  # noqa: N802
        self._logons.put(quickfix.SessionID(*session.toString().replace("->", ":").split(":")))

    def onLogout(self, session):  # noqa: N802
        pass

    def toAdmin(self, message, session):  # noqa: N802
        self.admin_sent.append(_fields(message)[35])
        if self.admin_sent[-1] == "A":
            for tag, value in pairs(self._logon_tags):
                message.setField(tag, value)

    def fromAdmin(self, message, session):  # noqa: N802
        pass

    def toApp(self, message, session):  # noqa: N802
        pass

    def fromApp(self, message, session):  # noqa: N802
        self._received.put(_fields(message))
