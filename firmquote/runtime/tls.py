"""TLS on the FIX port."""

import ssl
from typing import Final

import structlog

from firmquote.common.errors import UserError
from firmquote.scenario import Fix

_log: Final = structlog.get_logger()
_NOT_FAILURES: Final = (ssl.SSLWantReadError, ssl.SSLWantWriteError, ssl.SSLEOFError)


class LoggedHandshake(ssl.SSLObject):
    """The event loop would close the connection without a word."""

    def do_handshake(self) -> None:
        try:
            super().do_handshake()
        except ssl.SSLError as error:
            if not isinstance(error, _NOT_FAILURES):
                remedy = "this port speaks only TLS, and the client must trust its certificate"
                _log.warning("FIX TLS handshake failed", reason=error.reason, remedy=remedy)
            raise


def tls_context(fix: Fix) -> ssl.SSLContext | None:
    if fix.tls_certificate is None:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.sslobject_class = LoggedHandshake
    try:
        context.load_cert_chain(fix.tls_certificate, fix.tls_key, password="")
    except OSError as error:
        why = "not a PEM certificate with its key" if isinstance(error, ssl.SSLError) else None
        files = " and ".join(str(path) for path in (fix.tls_certificate, fix.tls_key) if path)
        raise UserError(f"fix.tls_certificate: {files}: {why or error.strerror}") from None
    return context
