from random import Random

from exchange.census import Census


def test_it_agrees_with_a_walk_of_everyone():
    random, census, held = Random(1), Census(), []
    for _ in range(3000):
        if not held or random.random() < 0.01:
            held.append(0)
            census.enrol()
        rank = random.randrange(len(held))
        held[rank] = random.randrange(6)
        census.count(rank, held[rank])
        assert census.total == sum(held)
        if census.total:
            assert census.holder() == held.index(max(held))
