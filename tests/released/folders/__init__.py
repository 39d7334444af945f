"""Data folders that release 84d0b7d wrote. NEVER regenerate them: a later build's prove nothing.

They were made once, with that release installed, by `python -m tests.released.folders.making`.
It ran `firmquote serve --config NAME --clock manual --data-dir data`, and traded over FIX and HTTP.
Each `data/` is as the server left it. The `record.json` beside it is what the server answered just
before it ended: over HTTP, and to each member's request for a full resend.

| Folder | Its end |
|---|---|
| `blank-stopped`, `default-stopped` | SIGTERM, so all is in the last snapshot |
| `blank-killed`, `default-killed` | SIGTERM, a restart, more trading, and kill -9 |
| `blank-market-exhaust-killed` | kill -9, with a Market Exhaust's fills in the journal's tail |

A later release adds folders of its own, under new names.
"""
