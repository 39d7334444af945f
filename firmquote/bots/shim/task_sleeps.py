"""`--fast` for asyncio: when every task is at rest, the market goes to the first that is due."""

from __future__ import annotations

import asyncio
import heapq
import itertools
import math
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from .sleeps import Sleeps, is_main_thread, is_plumbing, real_monotonic

# What is awaited in these is another task's doing, and not the network's.
_AMONG_TASKS = ("asyncio.locks", "asyncio.queues", "asyncio.tasks", "asyncio.taskgroups")
_LISTENS_AFTER = 2.0  # real seconds
_QUIET_TURNS = 4  # a finished task takes a few turns of the loop to wake those that wait for it


class TaskSleeps:
    def __init__(self, sleeps: Sleeps) -> None:
        self._sleeps = sleeps
        self._real_sleep = asyncio.sleep
        self._loop: asyncio.AbstractEventLoop | None = None  # the one that is being watched
        self._due: list[tuple[int, int, asyncio.Future[None]]] = []
        self._count = itertools.count()
        self._sleepers: WeakSet[Any] = WeakSet()
        self._listeners: WeakSet[Any] = WeakSet()
        self._first_seen: WeakKeyDictionary[Any, float] = WeakKeyDictionary()

    def sleep(self, delay: float, result: Any = None) -> Any:
        """Not async itself: its caller would be unknown by the time that a task ran it."""
        real = is_plumbing() or not is_main_thread() or not 0 < delay < math.inf
        return (self._real_sleep if real else self._sleep)(delay, result)

    async def _sleep(self, delay: float, result: Any) -> Any:
        loop = asyncio.get_running_loop()
        if loop is not self._loop:
            self._loop, self._due = loop, []
            loop.call_soon(self._watch, loop, 0)
        alarm = loop.create_future()
        heapq.heappush(self._due, (self._sleeps.after(delay), next(self._count), alarm))
        self._sleepers.add(asyncio.current_task())
        await alarm
        return result

    def _watch(self, loop: asyncio.AbstractEventLoop, quiet: int) -> None:
        if loop is not self._loop:
            return
        while self._due and self._due[0][2].done():
            heapq.heappop(self._due)
        if not self._due:
            self._loop = None
        elif [task for task in asyncio.all_tasks(loop) if self._is_busy(task)]:
            loop.call_later(0.001, self._watch, loop, 0)
        elif quiet < _QUIET_TURNS:
            loop.call_soon(self._watch, loop, quiet + 1)
        else:
            target, _, alarm = heapq.heappop(self._due)
            loop.call_soon(self._watch, loop, 0)
            try:
                self._sleeps.pass_time(target)
            except Exception as error:
                alarm.set_exception(error)
            else:
                alarm.set_result(None)

    def _is_busy(self, task: Any) -> bool:
        """An answer on its way and a silent stream look alike, until one has taken too long."""
        awaited = task._fut_waiter
        if awaited is None or awaited.done():
            return True
        if isinstance(awaited, asyncio.Task) or hasattr(awaited, "_children"):  # of a gather
            return False
        if task in self._listeners or _awaits_tasks(task):
            return False
        now = real_monotonic()
        if now - self._first_seen.setdefault(awaited, now) < _LISTENS_AFTER:
            return True
        if task not in self._sleepers:
            self._listeners.add(task)
        return False


def _awaits_tasks(task: Any) -> bool:
    coroutine = task.get_coro()
    while hasattr(getattr(coroutine, "cr_await", None), "cr_frame"):
        coroutine = coroutine.cr_await
    frame = getattr(coroutine, "cr_frame", None)
    if frame is None:
        return False
    if frame.f_code.co_name == "wait_for":  # which may hold any future
        return isinstance(frame.f_locals.get("fut"), asyncio.Task)
    return frame.f_globals.get("__name__") in (__name__, *_AMONG_TASKS)
