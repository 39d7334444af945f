"""Firmquote, a simulator of the US options market. Its public Python API is `firmquote.client`."""

__version__ = "0.1.0"
