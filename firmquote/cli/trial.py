"""One bot's run, from its market's start to its results."""

import contextlib
import os
import signal
import sys
import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Final

from firmquote.bots.environment import allowed_hosts, environment
from firmquote.bots.process import BotProcess
from firmquote.bots.shim.plan import DUMMY_SECRET, Plan
from firmquote.cli.results import results
from firmquote.client import ControlError, Controller
from firmquote.common import new_york
from firmquote.common.errors import UserError
from firmquote.common.text_file import printable
from firmquote.scenario import Scenario
from firmquote.scenario.clock import LAST_YEAR
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.engine_settings import build_roster
from firmquote.testing.process import HOST, ServerProcess, Settings, StartError

_MEMBER: Final = "BOT"
_FAST_DAY: Final = datetime(2027, 1, 4)  # fixed, so that a seed is all it takes to repeat a run
# The tolerance is for a FIX bot, whose SendingTime will be market time.
_FLAGS: Final = (
    "--broker-port=0",
    "--clock-tolerance=1000000000",
)
_GRACE: Final = 5.0
_GLANCE: Final = 0.1
_STUCK_AFTER: Final = 30.0
_STUCK: Final = (
    "the market has not moved. With --fast only time.sleep and asyncio.sleep, in a Python bot's"
    " main thread, move it"
)


def _say(text: str) -> None:
    print(f"firmquote: {text}", file=sys.stderr, flush=True)


def first_moment(scenario: Scenario, fast: bool, now: datetime) -> datetime:
    """Within New York's hours unless told otherwise, for a bot that checks them itself."""
    clock = scenario.clock
    if clock.start is not None:
        return clock.start
    now = _FAST_DAY if fast else now.astimezone(new_york.NEW_YORK).replace(microsecond=0)
    day = now.date()
    close = clock.half_day_close if new_york.is_half_day(day) else clock.close
    if not new_york.is_trading_day(day) or now.time() >= close:
        return datetime.combine(new_york.trading_days_after(day, 1), clock.open)
    return datetime.combine(day, max(now.time(), clock.open))


def _last_moment(text: str, start: datetime) -> int:
    try:
        until = datetime.fromisoformat(text)
    except ValueError:
        raise UserError("--until: write a New York time such as 2027-02-19T16:00:00") from None
    if not start.year <= until.year <= LAST_YEAR or (
        new_york.to_nanoseconds(until) <= new_york.to_nanoseconds(start)
    ):
        raise UserError(f"--until must be after the start, {start.isoformat()}, and by {LAST_YEAR}")
    return new_york.to_nanoseconds(until)


class Trial:
    def __init__(
        self,
        config: str,
        seed: int | None,
        start: str | None,
        until: str | None,
        fast: bool,
        allowed: list[str],
        history: Sequence[Path] = (),
    ) -> None:
        try:
            hosts = allowed_hosts(allowed)
        except ValueError as error:
            raise UserError(f"--allow-host: {printable(str(error))}") from None
        flags: dict[str, Any] = {} if start is None else {"clock": {"start": start}}
        if history:
            flags["history"] = {"files": list(history)}
        scenario = load_scenario(config, flags)
        now = datetime.now(new_york.NEW_YORK).replace(microsecond=0)
        first = now if start == "now" else first_moment(scenario, fast, now)
        self._settings = Settings(
            config,
            "manual" if fast else "real",
            scenario.seed if seed is None else seed,
            first.isoformat(),
            (*_FLAGS, *(f"--history={path}" for path in history)),
        )
        secret = build_roster(scenario, []).standing(_MEMBER).password or DUMMY_SECRET
        last = None if until is None else _last_moment(until, first)
        self._plan = Plan({}, _MEMBER, secret, hosts, fast=fast, until=last)
        self._signals: list[int] = []

    def run(self, command: list[str]) -> int:
        """Returns the status to exit with."""
        try:
            server = ServerProcess(self._settings, Path.cwd())
        except StartError as error:
            raise UserError(str(error)) from None
        try:
            market = server.controller()
            self._plan = self._plan._replace(ports=server.ports)
            self._announce(market)
            status = self._attend(self._start(command), market)
            print(f"\n{results(market, self._plan)}", end="", flush=True)
        except ControlError as error:
            last_words = server.log().rpartition("\n")[2]
            raise UserError(printable(f"{error}. The market's log ends: {last_words}")) from None
        finally:
            server.stop()
        return status

    def _announce(self, market: Controller) -> None:
        settings = self._settings
        _say(f"running {printable(settings.config)}, seed {settings.seed}, from {settings.start}")
        _say(f"the console is at http://{HOST}:{market.http_port}/")
        reach = ", ".join(["loopback", *self._plan.allowed])
        _say(f"the bot's Python may reach only {reach}. This is a safety catch, not a sandbox")

    def _start(self, command: list[str]) -> BotProcess:
        # The bot has a session of its own, so these reach it only through us.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:  # by nohup
                signal.signal(number, lambda number, _: self._signals.append(number))
        try:
            return BotProcess(command, environment(self._plan, os.environ))
        except (OSError, ValueError) as error:
            why = getattr(error, "strerror", None) or error
            raise UserError(printable(f"cannot start {command[0]}: {why}")) from None

    def _attend(self, bot: BotProcess, market: Controller) -> int:
        try:
            over = self._watch(bot, market)
            with contextlib.suppress(ControlError):
                if over and not self._plan.fast:
                    market.change_clock(paused=True)
            asked = len(self._signals)
            bot.send(self._signals[0] if asked else signal.SIGTERM)
            deadline = time.monotonic() + _GRACE
            while bot.wait(_GLANCE) is None:
                if len(self._signals) > max(asked, 1) or time.monotonic() > deadline:
                    break
        finally:
            status = bot.end(0, signal.SIGKILL)
        return 0 if over else status

    def _watch(self, bot: BotProcess, market: Controller) -> bool:
        """Until the bot ends, or must be ended. True if that is because its time is up."""
        until, first, wait = self._plan.until, market.clock()["nanoseconds"], _GLANCE
        warn_at = time.monotonic() + _STUCK_AFTER if self._plan.fast else None
        while bot.wait(wait) is None and not self._signals:
            clock = market.clock()
            now, wait = clock["nanoseconds"], _GLANCE
            if until is not None:
                if now >= until:
                    return True
                if not clock["paused"]:
                    wait = min(wait, (until - now) / 1e9 / clock["speed"])
            if warn_at is not None and now == first and time.monotonic() > warn_at:
                warn_at = None
                _say(_STUCK)
        return False
