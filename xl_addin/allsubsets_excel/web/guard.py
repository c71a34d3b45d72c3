"""Who may use the server: the checks on every request, and the headers on every reply."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MEGABYTE = 1_000_000
DATA_LIMIT = 200 * MEGABYTE
REQUEST_LIMIT = 20 * MEGABYTE  # Of all but /api/data: these are parsed before they are queued.

_OWN_FILES = "default-src 'none'; connect-src 'self'; img-src 'self'; base-uri 'none'"
_PAGE_POLICY = f"{_OWN_FILES}; script-src 'self'; style-src 'self'; frame-ancestors 'none'"
# Excel on the web frames the pane from many domains. A site that frames it gains nothing, as
# the token is only in the address that the manifest gives. office.js may load MicrosoftAjax.js.
_PANE_POLICY = (
    f"{_OWN_FILES}; style-src 'self' 'unsafe-inline'; "
    "script-src 'self' https://appsforoffice.microsoft.com https://ajax.aspnetcdn.com "
    "https://officeapis.public.onecdn.static.microsoft"  # Where office.js is moving.
)


class Access:
    """The token of one listening port.

    A browser is started with `ticket` instead, since other users can read a command line.
    """

    def __init__(self, scheme: str, port: int, token: str | None = None) -> None:
        self.scheme = scheme
        self.token = token or secrets.token_urlsafe(32)
        self.ticket = secrets.token_urlsafe(32)
        self.hosts = {f"localhost:{port}", f"127.0.0.1:{port}"}

    def redeem(self) -> str:
        """Give the token for the ticket, which then no longer works."""
        self.ticket = secrets.token_urlsafe(32)
        return self.token


class Guard:
    """ASGI middleware. The page's files hold no secret; all under /api/ needs the token."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        path = scope["path"]
        limit = DATA_LIMIT if path == "/api/data" else REQUEST_LIMIT
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise _too_large(limit)
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_reply_headers(path))
            await send(message)

        refusal = self._refusal(path, Headers(scope=scope), limit)
        app = JSONResponse({"detail": refusal.detail}, refusal.status_code) if refusal else None
        await (app or self._app)(scope, receive_within_limit, send_with_headers)

    def _refusal(self, path: str, headers: Headers, limit: int) -> HTTPException | None:
        host = headers.get("host", "").lower()
        if host not in self._access.hosts:  # Another site's name, pointed at this machine.
            return HTTPException(403, "This server answers only as localhost or 127.0.0.1.")
        if not path.startswith("/api/"):
            return None
        own_origin = f"{self._access.scheme}://{host}"
        if headers.get("origin", own_origin) != own_origin:
            return HTTPException(403, "This server answers only its own page.")
        secret = self._access.ticket if path == "/api/token" else self._access.token
        given = headers.get("authorization", "")
        if not secrets.compare_digest(given.encode(), f"Bearer {secret}".encode()):
            return HTTPException(401, "The token is missing or wrong.")
        if int(headers.get("content-length", 0)) > limit:
            return _too_large(limit)
        return None


def _too_large(limit: int) -> HTTPException:
    return HTTPException(
        413,
        f"The data is larger than the {limit // MEGABYTE} MB that the server takes. "
        "Use fewer columns, or run 'allsubsets analyze' on the file.",
    )


def _reply_headers(path: str) -> dict[str, str]:
    headers = {
        "Content-Security-Policy": _PANE_POLICY if path == "/pane.html" else _PAGE_POLICY,
        "Referrer-Policy": "strict-origin",
        "X-Content-Type-Options": "nosniff",
    }
    if path.startswith("/icons/"):  # Office shows its own icon in place of one with Cache-Control.
        return headers
    return headers | {"Cache-Control": "no-store" if path.startswith("/api/") else "no-cache"}
