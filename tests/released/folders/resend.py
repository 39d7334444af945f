"""A member's full resend, in a form that can be compared."""

OF_THIS_SENDING = (9, 10, 52)


def resume(server, name, version, next_in):
    """Logs on without a reset, as an engine that has kept its store does."""
    member = server.fix(name, version)
    member.next_out = next_in
    member.send("35=A|98=0|108=0")
    return member, member.receive()


def full_resend(member):
    """Every field in order. Gap fills are left out, since each Logon lengthens the last."""
    return [
        "|".join(f"{tag}={value}" for tag, value in message.pairs if tag not in OF_THIS_SENDING)
        for message in member.ask("35=2|7=1|16=0")
        if message[35] != "4"
    ]
