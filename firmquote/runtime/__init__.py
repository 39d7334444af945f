"""A simulation on the event loop, with sockets."""
