"""Files travel over the visitor's own connection, so they have no address to guard."""

import base64


def download_message(name: str, content: bytes) -> dict[str, str]:
    """What has the browser save a file."""
    return {"name": name, "base64": base64.b64encode(content).decode()}
