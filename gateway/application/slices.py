"""Takes a member's large requests through the market a slice at a time."""

from collections.abc import Callable

from exchange.commands import AskStatus, CarryOn, Command
from exchange.engine import Exchange
from exchange.events import StatusGiven
from exchange.orders import Order
from gateway.application.echoes import echo_of
from gateway.application.mass_requests import MassRequest
from gateway.application.reports import send_report
from gateway.session.jobs import SLICE, Job
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.values import TimeWriter

# A command, and the request whose fields its answers repeat.
Submit = Callable[[Command, Message | None], None]


class Slices:
    def __init__(self, exchange: Exchange, submit: Submit, connected: dict[str, Session]) -> None:
        self._exchange = exchange
        self._submit = submit
        self._connected = connected
        self._times = TimeWriter()

    def serve(self, session: Session, message: Message, request: MassRequest) -> Job:
        command, name = request.command, session.profile.name
        member = self._exchange.directory.members[name]
        orders: list[Order] = []
        # Until the market has it the message is not counted, so that a kill has it sent again.
        session.next_in -= 1
        yield from request.choose(member, orders)
        session.next_in += 1
        session.note_change()
        if isinstance(command, AskStatus) and orders and len(member.orders) > SLICE:
            if len(orders) <= SLICE:
                orders.sort(key=lambda order: order.id)
            yield from self._give_status(session, message, command, orders)
        else:
            if request.filters:
                command.only = [order.id for order in orders]
            self._submit(command, message)
            yield from self.finish(name, message)

    def _give_status(
        self, session: Session, message: Message, request: AskStatus, orders: list[Order]
    ) -> Job:
        """It changes nothing, so the market need not hear of it."""
        asked = echo_of(message)
        for order in orders:
            self._times.write(self._exchange.matcher.now)
            event = StatusGiven(order, request, order is orders[-1])
            send_report(session, event, 0, self._times.encoded, asked)
            yield

    def finish(self, name: str, message: Message | None) -> Job:
        """For a member's connection to run, so that the slices keep pace with its reading."""
        while name in self._exchange.errands:
            yield
            self._submit(CarryOn(name), message)

    def finish_for_absent(self, name: str) -> Job:
        """Ends if the member logs on, whose connection then takes over."""
        while name in self._exchange.errands and name not in self._connected:
            self._submit(CarryOn(name), None)
            yield
