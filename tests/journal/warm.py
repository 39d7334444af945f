"""Importing this runs a server once, so that forks inherit its late imports and caches."""

from tests.wire import Server

server = Server()
for path in ("/orders", "/timers", "/clock"):
    server.http("GET", path)
server.stop()
