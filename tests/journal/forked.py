"""A server process that starts quickly, because it is forked from one that has done the imports."""

import asyncio
import gc
import multiprocessing
from dataclasses import astuple

import structlog
import uvloop

from firmquote.cli.server import serve
from firmquote.scenario.loading import load_scenario
from tests.wire import PATIENCE, Clients

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload([__name__, "tests.journal.warm"])


def _serve(scenario, folder, pipe):
    gc.disable()  # a collection would copy every page of the parent
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger("error"))
    overrides = {
        "server": {"fix_port": 0, "feed_port": 0, "http_port": 0},
        "clock": {"mode": "manual"},
        "storage": {"data_dir": folder},
    }
    loaded = load_scenario(str(scenario), overrides)
    with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
        runner.run(serve(loaded, lambda _, ports: pipe.send(astuple(ports))))


class ForkedServer(Clients):
    def __init__(self, scenario, folder):
        ours, theirs = _CONTEXT.Pipe(duplex=False)
        self._process = _CONTEXT.Process(
            target=_serve, args=(scenario, folder, theirs), daemon=True
        )
        with ours:
            with theirs:
                self._process.start()
            assert ours.poll(PATIENCE), "the server did not start"
            super().__init__(*ours.recv())

    def kill(self):
        self._process.kill()
        self._process.join()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
        self.kill()
        self._process.close()
