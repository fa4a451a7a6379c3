"""Drives the application as a user does, and reads what is on the screen."""

import asyncio
import functools
import inspect
import time
from contextlib import asynccontextmanager

from textual import events
from textual.keys import _character_to_key

from normscope.tui.app import Normscope

SMALL, MEDIUM, WIDE, LARGE = (80, 24), (120, 40), (160, 45), (200, 50)


def journey(test):
    """Runs an `async def` test."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    run.__signature__ = inspect.signature(test)
    return run


@asynccontextmanager
async def opened(db, size=SMALL, **options):
    async with Normscope(db, **options).run_test(size=size, notifications=True) as pilot:
        user = User(pilot)
        await user.rest()
        yield user
        pilot.app.workers.cancel_all()  # as quitting does, but `run_test` does not, before the widgets go


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def rest(self):
        """Until the database has been read, and all work is done but the watching of it and a playing population."""

        def is_idle():
            endless = ("watch",) if getattr(self.app.screen, "_is_paused", False) else ("watch", "play")
            return self.app.workspace.is_read and all(w.is_finished or w.group in endless for w in self.app.workers)

        for _ in range(2):  # what one worker shows may start the next
            await self.pilot.pause()
            await self.until(is_idle)
        await self.pilot.pause()

    async def until(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline, self.screen
            await asyncio.sleep(0.05)

    async def sees(self, text):
        """For what comes in its own time."""
        await self.until(lambda: text in self.screen)
        await self.pilot.pause()  # for the layout of whatever came with it

    async def press(self, *keys):
        """Each key comes once the work of the one before is done."""
        for key in keys:
            await self.pilot.press(key)
            await self.rest()

    async def tap(self, *keys):
        """Presses keys without waiting for the work that they start. The pilot would wait seconds for idle threads."""
        for key in keys:
            self._send(key)
            for _ in range(2):  # the key may open a screen, which then has messages of its own
                await self.pilot.pause(0.02)

    async def rattle(self, *keys):
        """Sends keys all at once, as a terminal does for a quick typist."""
        for key in keys:
            self._send(key)
        await self.rest()

    def _send(self, key):
        self.app.post_message(events.Key(_character_to_key(key), key) if len(key) == 1 else events.Key(key, None))

    async def resize(self, size):
        await self.pilot.resize_terminal(*size)
        await self.rest()

    async def paste(self, text):
        self.app.post_message(events.Paste(text))
        await self.rest()

    async def enter(self, key, text):
        """Goes to a field, replaces what it holds, and presses Enter."""
        await self.press(key)
        await self.paste(text)
        await self.press("enter")

    async def click(self, text, shift=0):
        y, line = next((y, line) for y, line in enumerate(self.screen.splitlines()) if text in line)
        await self.pilot.click(offset=(line.index(text) + shift, y))
        await self.rest()
