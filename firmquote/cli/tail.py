"""`firmquote tail`: prints the quote feed, live or from a capture."""

import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option


class Addressing(StrEnum):
    SINGLE = "single"
    OPRA = "opra"


def tail(
    roots: Annotated[
        list[str] | None, Argument(metavar="ROOT", help="Print only these roots.")
    ] = None,
    host: Annotated[str, Option(envvar="FIRMQUOTE_HOST", help="The server.")] = "127.0.0.1",
    feed_port: Annotated[
        int | None,
        Option(
            envvar="FIRMQUOTE_FEED_PORT",
            help="The server's TCP feed, 9879 by default. With --udp there is no default, and"
            " giving it adds a snapshot and recovery.",
        ),
    ] = None,
    udp: Annotated[
        list[str] | None,
        Option(metavar="ADDRESS:PORT", help="Listen to UDP, line n on PORT + n. Twice: A and B."),
    ] = None,
    lines: Annotated[int, Option(min=1, max=255, help="How many UDP lines to listen to.")] = 4,
    addressing: Annotated[
        Addressing,
        Option(help="opra: line n is on group ADDRESS + n, with another for retransmissions."),
    ] = Addressing.SINGLE,
    interface: Annotated[
        list[str] | None,
        Option(help="Address or name of the interface to join multicast on. Twice: A and B."),
    ] = None,
    json: Annotated[bool, Option("--json", help="Print JSON lines.")] = False,
    count: Annotated[
        int | None, Option(min=1, metavar="N", help="Stop after printing N messages.")
    ] = None,
    seconds: Annotated[
        float | None, Option(min=0, metavar="S", help="Stop after S seconds.")
    ] = None,
    write: Annotated[
        Path | None, Option(metavar="FILE.pcap", help="Also record the blocks in a capture.")
    ] = None,
    read: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Print a pcap or pcapng, compressed or not; - is standard input."
        ),
    ] = None,
) -> None:
    """Print the quote feed: one line a message, with the BBO after each quote."""
    # Imported here, so that the other commands start without them.
    import asyncio
    import logging

    from firmquote.client import FeedError, Subscriber
    from firmquote.client.feed.addresses import parse_stream
    from firmquote.client.feed.tail import Tail
    from firmquote.client.feed.text import printable

    logging.basicConfig(format="firmquote tail: %(message)s")
    names = [root.upper() for root in roots or ()]
    run = Tail(names, json=json, count=count, seconds=seconds, write=write)
    try:
        if read:
            run.read(read, [parse_stream(stream, lines) for stream in udp or ()], addressing.value)
        else:
            subscriber = Subscriber(
                host,
                feed_port,
                roots=names,
                udp=udp or (),
                lines=lines,
                addressing=addressing.value,
                interface=interface,
                whole_lines=True,
            )
            asyncio.run(run.follow(subscriber))
    except KeyboardInterrupt:
        raise typer.Exit(130) from None
    except BrokenPipeError:
        # Python flushes stdout once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (FeedError, OSError, ValueError) as error:
        problem = str(error)
        if isinstance(error, OSError) and error.filename:
            problem = f"{error.filename}: {error.strerror}"
        print(f"firmquote tail: {printable(problem)}", file=sys.stderr)
        raise typer.Exit(1) from None
