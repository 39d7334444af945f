"""Runs a journal whose steps no longer give their recorded events."""

import re

from exchange import events as said
from exchange.commands import (
    Admit,
    CancelOrder,
    Command,
    CorrectTrade,
    MassQuote,
    NewOrder,
    QuoteEntry,
    Refuse,
    ReplaceOrder,
    StartPip,
)
from exchange.contingencies import arm, stop_ahead
from exchange.events import Event
from exchange.orders import Order
from exchange.quote_desk import QuoteDesk
from exchange.reasons import Reason, RefusalError
from exchange.spreads.book import parts_of
from firmquote.journal import journal_format as stored
from firmquote.journal.carry.account import Account, moment
from firmquote.journal.carry.amendment import Amendment, Desk
from firmquote.journal.carry.deals import renumber_fills
from firmquote.journal.carry.digests import find_drift
from firmquote.journal.carry.placing import Placing
from firmquote.journal.carry.register import Register
from firmquote.journal.carry.reports import ContradictionError, Kind, Report
from firmquote.journal.carry.told import Symbols, Told, named_by
from firmquote.journal.commands import load_command
from firmquote.journal.outcome import outcome
from firmquote.journal.refusal import DamageError
from firmquote.journal.stretch import Stretch
from firmquote.simulation.simulation import Simulation
from gateway.application.symbology import for_version
from gateway.session.members import DROP_COPY

_FILL_ID = re.compile(rb"\x0117=T([0-9]+)[BS]\x01")
_REJECTION = said.ChangeRejected("", "", "", False, 0, None, Reason.UNSUPPORTED, "")
_REJECTED = (outcome([_REJECTION]), outcome([_REJECTION] * 2))
_NOT_READ = (said.Noted, said.StatusGiven, said.FillBusted)
_Refusable = NewOrder | CancelOrder | ReplaceOrder | StartPip


class Carrier:
    """Give it a simulation just restored from the snapshot, then each batch, then `finish`."""

    def __init__(self, simulation: Simulation, stretch: Stretch) -> None:
        self._simulation, snapshot = simulation, stretch.snapshot
        self._path = stretch.journals[0].path
        self._exchange = exchange = simulation.exchange
        self._matcher = exchange.matcher
        self._symbols: Symbols = {}
        entered, told_trades = 0, set[int]()
        for batch in stretch.batches():
            for step in batch.steps:
                for member, name, symbol in named_by(step.request):
                    self._symbols.setdefault((member, name), set()).add(symbol)
                    entered += 2
            for change in batch.sessions:
                told_trades.update(map(int, _FILL_ID.findall(change.sent)))
        self._register = register = Register(simulation, entered, told_trades)
        self.account = Account()
        self._desk = Desk(exchange, register, Placing(exchange, register), self.account)
        for order in register.before:
            key = order.member.name, order.terms.client_id
            named = parts_of(order.book.listing.instrument)
            self._symbols.setdefault(key, set()).update(each.symbol for each in named)
            if order.pending is not None:
                self._desk.changes[_key(order.pending)] = order.pending
        self._profiles = {each.state.name: each.state.profile or {} for each in snapshot.sessions}
        self._desk.reported.update(self._profiles)
        self._note_who_knows_prices()
        self._asking = "timer"

    def redo(self, batch: stored.Batch) -> None:
        try:
            self._redo(batch)
        except ContradictionError as error:
            raise DamageError(
                self._path,
                f"is damaged: the {self._asking} at {moment(self.account.now)} gives"
                f" other events than were recorded, and {error}",
            ) from None
        self._simulation.market.now = batch.time
        self._simulation.gateway.publisher.reports = batch.reports

    def _redo(self, batch: stored.Batch) -> None:
        desk = self._desk
        told = Told(batch, self._symbols)
        profiles = {each.name: each.profile for each in batch.sessions if each.profile is not None}
        # A Logon that resets a session drops the reports that the batch had for it until then.
        admitted = {s.request.name for s in batch.steps if isinstance(s.request, stored.Admit)}
        restarted = {each.name for each in batch.sessions if each.restarted} & admitted
        desk.reported -= restarted
        for at, step in enumerate(batch.steps):
            self._fire_own_timers(step.time - (step.request is None))
            command = None if step.request is None else load_command(step.request)
            if isinstance(command, Admit) and command.name in restarted | profiles.keys():
                desk.reported.add(command.name)
                if command.name in profiles:
                    self._profiles[command.name] = profiles[command.name]
                self._note_who_knows_prices()
            self._step(step, command, told, at)
        self._fire_own_timers(batch.time)
        refused = {(each.member, each.client_id) for each in told.rejections}
        for order, request in list(desk.placing.pending.items()):
            member, client_id = _key(request)
            done = order.terms.client_id == client_id or not order.open + order.away
            if done or (member, client_id) in refused:
                del desk.placing.pending[order]

    def _note_who_knows_prices(self) -> None:
        asking = [each for each in self._profiles.values() if each.get("extra_tags")]
        firms = {each["firm"] for each in asking if each["role"] == DROP_COPY}
        self._desk.knows_price = {
            name for name, it in self._profiles.items() if it in asking or it.get("firm") in firms
        }

    def _fire_own_timers(self, until: int) -> None:
        """Those that the journal does not have. No member heard of anything then."""
        matcher = self._matcher
        while (due := self._exchange.next_timer()) <= until:
            self._asking, self.account.now = "timer", due
            self._differs()
            last_trade_id = matcher.last_trade_id
            events = self._try(None, due)
            self._end_step(Amendment(self._desk, None, events).make([], last_trade_id, None), True)

    def _differs(self) -> None:
        account = self.account
        account.differing += 1
        account.first = account.first or f"the {self._asking} at {moment(account.now)}"

    def _step(self, step: stored.Step, command: Command | None, told: Told, at: int) -> None:
        matcher, desk, answers = self._matcher, self._desk, told.answers.get(at, [])
        self._asking = "timer" if command is None else type(command).__name__
        self.account.now = step.time
        command = self._as_answered(command, answers, step.outcome)
        last_order_id, last_trade_id = matcher.last_order_id, matcher.last_trade_id
        events = self._try(command, step.time)
        same = outcome(events) == step.outcome
        if not same:
            self._differs()
            same = self._renumber(events, last_order_id, last_trade_id, step.outcome)
        for answer in answers:
            if answer.kind is Kind.PENDING and command is not None:
                order = self._register.find(answer, [], set())
                if order is not None:
                    desk.placing.pending[order] = command
        if same:
            self._tick_off(events, told, at)
        else:
            self._admit_refused(command, events, answers)
            amendment = Amendment(desk, command, events)
            events = amendment.make(told.take(at, amendment.knows), last_trade_id, step.outcome)
        self._end_step(events, not same or not isinstance(command, _Refusable | MassQuote))

    def _tick_off(self, events: list[Event], told: Told, at: int) -> None:
        for event in events:
            if not isinstance(event, said.OrderEvent) or isinstance(event, _NOT_READ):
                continue
            if event.terms.leg is not None:  # the report on its whole order stands for it
                continue
            repriced = isinstance(event, said.Repriced)
            if repriced and event.terms.member not in self._desk.knows_price:
                continue
            report, order = told.tick_off(event, at), self._register.of(event)
            if report and order and isinstance(event, said.Cancelled):  # no digest has its reason
                event.reason = order.ended = report.reason() or event.reason

    def _as_answered(
        self, command: Command | None, answers: list[Report], digest: int
    ) -> Command | None:
        """What was refused then is refused now, and an order gets the ID that it was given."""
        if isinstance(command, CorrectTrade):
            command.force = True
        if isinstance(command, MassQuote):
            for entry in command.entries:
                if answers and entry.fault is None and _was_refused(entry, answers[0]):
                    entry.fault = RefusalError(Reason.UNSUPPORTED, answers[0].tags.get("58", ""))
        if not isinstance(command, _Refusable):
            return command
        if digest in _REJECTED:
            text = answers[0].tags.get("58", "") if answers else "refused when it was sent"
            return Refuse(command, Reason.UNSUPPORTED, text)
        if isinstance(command, CancelOrder | ReplaceOrder):
            self._desk.changes[_key(command)] = command
            return command
        entered = _entered(command)
        if len(answers) != len(entered) and entered[0].member in self._desk.reported:
            raise ContradictionError("it has no report")
        for terms, answer in zip(entered, answers, strict=False):
            told = answer.quantity, answer.side, answer.limit()
            if told != (terms.quantity, terms.side, terms.price):
                raise ContradictionError("its report has other terms")
        if answers:
            self._register.count_orders_from(answers[0].order_id - 1)
        return command

    def _try(self, command: Command | None, now: int) -> list[Event]:
        """The step under the present rules."""
        exchange = self._exchange
        events: list[Event] = []
        self._matcher.now, exchange.changed.size = now, 0
        # Nothing may be forgotten before the step is amended.
        commands, exchange.retention.commands = exchange.retention.commands, 0
        try:
            if command is not None:
                events = exchange.apply(command, now)
            elif exchange.next_timer() == now:
                events = exchange.fire_timer()
        except RefusalError as refusal:
            self.account.infer(f"the {self._asking} is left out, as it is refused: {refusal.text}")
        exchange.retention.commands = commands
        self._register.meet(events)
        return events

    def _renumber(self, events: list[Event], last_order: int, last_trade: int, digest: int) -> bool:
        """True if the step is as it was, once its new orders and trades have the IDs they had."""
        matcher, register = self._matcher, self._register
        new = range(last_order + 1, matcher.last_order_id + 1)
        drift = find_drift(events, new, digest)
        if drift is None:
            return False
        orders, trades = drift
        if orders:
            made = [register.orders.pop(each) for each in new if each in register.orders]
            matcher.last_order_id = last_order
            register.count_orders_from(last_order + orders)
            register.renumber({order: order.id + orders for order in made})
            matcher.last_order_id = new[-1] + orders
        if trades:
            sales = range(last_trade + 1, matcher.last_trade_id + 1)
            done = [matcher.trades.pop(each) for each in sales]
            register.count_trades_from(last_trade + trades)
            for trade in done:
                trade.sale.trade_id += trades
                register.file_trade(trade)
            matcher.last_trade_id = sales[-1] + trades
        for event in events:
            if isinstance(event, said.OrderEvent) and event.order_id in new:
                event.order_id += orders
            if isinstance(event, said.Filled):
                event.trade_id += trades
        return True

    def _admit_refused(
        self, command: Command | None, events: list[Event], answers: list[Report]
    ) -> None:
        """Enters what was accepted then, and a check refuses now."""
        directory, matcher = self._exchange.directory, self._matcher
        first = events[0] if events else None
        if isinstance(first, said.ChangeRejected) and answers:
            del events[0]
        elif isinstance(first, said.Rejected) and isinstance(command, NewOrder | StartPip):
            if not answers:
                self.account.infer(f"an order of {first.terms.member} is refused: {first.text}")
                self.account.ids_in_doubt = True
                return
            events.clear()
            venue = _entered(command)[0].venue
            if isinstance(command, StartPip) and not venue:
                venue = next(each.name for each in directory.venues.values() if each.pip)
            for terms in _entered(command):
                book = directory.book_for(directory.listing(terms.symbol), venue)
                order = Order(matcher.next_order_id(), terms, directory.members[terms.member], book)
                arm(matcher, order, stop_ahead(terms, None))
                matcher.stamp(order)
                order.committed = isinstance(command, StartPip)
                order.member.orders[terms.client_id] = self._register.orders[order.id] = order
                matcher.waiting.append(order)
                events.append(said.Accepted(order))
        elif isinstance(first, said.QuotesAnswered):
            request = first.request
            for fault in [each for each in first.faults if each.entry.fault is None]:
                entry = fault.entry
                if not answers:
                    self.account.infer(f"a quote of {request.member} is refused: {fault.text}")
                    continue
                first.faults.remove(fault)
                book = directory.book_for(directory.listing(entry.symbol), request.venue)
                desk = QuoteDesk(matcher, directory, self._exchange.accounts)
                desk.enter(directory.members[request.member], entry, book)
        self._register.orders.update({order.id: order for order in matcher.waiting})

    def _end_step(self, events: list[Event], in_depth: bool) -> None:
        self._register.end_step(events, in_depth)
        renumber_fills(self._exchange.directory.members, events)
        self._exchange.retention.count_command()
        for text in self._register.renumbered:
            self.account.infer(text)
        self._register.renumbered.clear()
        for listener in self._simulation.market.listeners:
            listener(events, self.account.now)

    def finish(self) -> None:
        matcher, register, account = self._matcher, self._register, self.account
        account.now = matcher.now = self._simulation.market.now
        self._desk.placing.settle(self._desk.knows_price)
        for order in self._desk.placing.hand_over(account.now):
            account.say(
                f"order {order.id} of {order.member.name} was in the middle of a rule, and goes on"
                " under the present rules once the clock moves"
            )
        self._doubt_prices()
        if account.ids_in_doubt or register.spare_order > register.first_spare_order:
            matcher.last_order_id = register.spare_order
        if account.ids_in_doubt or register.spare_trade > register.first_spare_trade:
            matcher.last_trade_id = register.spare_trade
        matcher.last_trade_id = max([matcher.last_trade_id, *register.told_trades[-1:]])
        matcher.trades = dict(sorted(matcher.trades.items()))
        account.say(
            f"IDs go on after order {matcher.last_order_id} and trade {matcher.last_trade_id}"
        )

    def _doubt_prices(self) -> None:
        """Without the extra tags, no report says that an order was slid, held or requeued."""
        desk, orders, quoted = self._desk, dict[str, list[str]](), set[str]()
        for member in self._exchange.directory.members.values():
            for order in member.live() if member.name not in desk.knows_price else []:
                if order.book.listing in desk.unsure and order.is_quote:
                    quoted.add(order.terms.symbol)
                elif order.book.listing in desk.unsure:
                    orders.setdefault(order.terms.symbol, []).append(str(order.id))
        for symbol, ids in orders.items():
            self.account.infer(
                f"the working price and queue place of orders {', '.join(ids)} in {symbol}"
            )
        if quoted:
            self.account.infer(
                f"the working price and queue place of quotes in {len(quoted)} series"
            )


def _key(request: Command) -> tuple[str, str]:
    sender = request.terms if isinstance(request, ReplaceOrder) else request
    assert isinstance(sender, NewOrder | CancelOrder)
    return sender.member, sender.client_id


def _entered(command: NewOrder | StartPip) -> list[NewOrder]:
    return [command] if isinstance(command, NewOrder) else [command.customer, command.initiator]


def _was_refused(entry: QuoteEntry, answer: Report) -> bool:
    named = f"\x01299={entry.entry_id}\x01{for_version(entry.memo, answer.is_42)}368="
    return answer.tags["297"] == "5" or named in answer.text
