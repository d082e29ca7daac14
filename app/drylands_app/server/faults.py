"""What a visitor reads when something goes wrong."""

import logging

from drylands.core.errors import InputError

_log = logging.getLogger("drylands")


def explain(error: BaseException) -> str:
    """A refusal's own message. Anything else is our fault: it is logged, and the visitor gets an apology."""
    if isinstance(error, InputError):
        return str(error)
    _log.error("Unexpected error", exc_info=error)
    return (
        "Something went wrong here, and the server's log has the details. Try again, or try other settings."
    )
