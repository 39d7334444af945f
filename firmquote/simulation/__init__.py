"""A scenario's market, with no sockets."""
