from exchange.used_ids import UsedIds


def test_ids_are_remembered_through_growth_and_for_one_more_generation():
    used, ids = UsedIds(), [f"order-{number}" for number in range(3000)] + ["", "\xff" * 64]
    assert all(used.add(each) for each in ids)
    assert not any(used.add(each) for each in ids) and not used.has("order-3000")
    used.forget_earlier()
    assert not any(used.add(each) for each in ids)
    used.forget_earlier()
    assert not any(used.has(each) for each in ids)


def test_fingerprints_are_those_that_data_folders_hold():
    used = UsedIds()
    used.add("foobar")
    assert set(used.latest.slots) == {0, 0x85944171F73967E8 % 2**62}  # FNV-1a's own test value
