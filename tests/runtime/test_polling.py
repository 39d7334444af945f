from firmquote.runtime.polling import LONGEST_REST, ROUND, Trials


def polled_share(trials, polled, slept, messages=20_000):
    """The client's round trip depends on whether the server polls."""
    count = 0
    for _ in range(messages):
        count += trials.polls
        trials.note(polled if trials.polls else slept)
    return count / messages


def test_it_polls_where_that_helps_and_seldom_tries_without():
    assert 0.99 < polled_share(Trials(), 70, 150) < 1


def test_it_stops_within_a_hundred_messages_where_that_hurts():
    trials = Trials()
    polled_share(trials, 427, 225, 100)
    assert 0 < polled_share(trials, 427, 225) < 0.01


def test_it_notices_at_once_when_the_host_gets_busy_and_later_when_that_is_over():
    trials = Trials()
    polled_share(trials, 70, 150)
    polled_share(trials, 427, 225, 7 * ROUND)
    assert polled_share(trials, 427, 225) < 0.01
    polled_share(trials, 70, 150, (LONGEST_REST + 2) * ROUND)
    assert polled_share(trials, 70, 150) > 0.99


def test_a_client_that_keeps_its_own_pace_is_still_polled_for():
    assert polled_share(Trials(), 100, 100) > 0.99
