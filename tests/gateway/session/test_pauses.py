"""Time for which the server was not listening counts against no client."""

from exchange.prices import SECOND
from gateway.server import FixServer, Link
from tests.gateway.peer import Acceptor, only, order


def pause(acceptor, peer, seconds):
    server = FixServer(acceptor.gateway, lambda work: work())
    link = server.links[peer.connection.outbox] = Link(server)
    link.connection = peer.connection
    server.set_clock(acceptor.gateway.clock.now + seconds * SECOND)
    server.tick()
    return peer.read()


def test_silence_counts_only_while_the_server_listens(acceptor, bot):
    bot.wait(20)
    assert only(pause(acceptor, bot, 500), 35) == ["35=0"]
    assert only(bot.wait(15), 35) == []
    assert only(bot.wait(2), 35) == ["35=1"]


def test_nor_does_a_pause_use_up_the_time_to_log_on(acceptor):
    peer = acceptor.connect()
    logon = peer.encode("35=A|34=1|98=0|108=30")
    pause(acceptor, peer, 500)
    assert only(peer.send_bytes(logon), 35) == ["35=A"]


def test_nor_the_time_to_fill_a_gap(acceptor, bot):
    assert only(bot.send(order(3)), 35) == ["35=2"]
    assert pause(acceptor, bot, 10) == []


def test_only_a_message_that_waited_through_it_may_be_late(acceptor, bot):
    waited, stale = bot.encode(order(2)), bot.encode(order(4, "c"))
    pause(acceptor, bot, 500)
    assert only(bot.send_bytes(waited) + bot.send(order(3, "b")), 39) == ["39=0", "39=0"]
    assert only(bot.send_bytes(stale), 35, 373) == ["35=3|373=10", "35=5"]


def test_what_piled_up_is_no_burst():
    acceptor = Acceptor(members={"BOT": {"message_rate": 2}})
    bot, clock, sent = acceptor.log_on(), acceptor.gateway.clock, b""
    start = clock.now
    for number in range(2, 12):
        clock.set(clock.now + SECOND // 2)
        sent += bot.encode(order(number, number))
    clock.set(start)
    pause(acceptor, bot, 5)
    assert only(bot.send_bytes(sent), 39) == ["39=0"] * 10
