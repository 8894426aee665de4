"""What keeps other sites, and other users of this machine, out of the workbench."""

import re
import secrets

from flask import Flask, Response, abort, request

MOST_BYTES = 10_000_000  # of one request
MOST_WORKSPACE_BYTES = 100_000_000  # a national day's plan has 5 MB when it is packed
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?")  # an SSH tunnel may change the port
_OLD_ADDRESS = (
    "This is not the workbench's address. It has a new one each time that it starts, and the work "
    "is saved. Open the whole address that the command printed last, with its token."
)
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(app: Flask, token: str) -> None:
    """The token is the first part of every path. A cookie would also go to every other port."""
    app.config.update(MAX_CONTENT_LENGTH=MOST_BYTES, MAX_FORM_MEMORY_SIZE=MOST_BYTES)

    @app.before_request
    def refuse_strangers() -> None:
        host = request.headers.get("Host", "")
        if not _OWN_HOST.fullmatch(host):
            abort(403, "The workbench answers only to 127.0.0.1 and localhost.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "The workbench answers only to its own page.")
        if not secrets.compare_digest(request.path.split("/")[1].encode(), token.encode()):
            abort(403, _OLD_ADDRESS)

    @app.after_request
    def keep_private(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
