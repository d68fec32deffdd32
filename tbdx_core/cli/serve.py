"""tbdx serve"""

import contextlib
import os
import socket
import sys
import threading
import time
import webbrowser
from typing import Annotated

from typer import Context, Option

from tbdx_core.base import locations
from tbdx_core.base.errors import InputError
from tbdx_core.base.messages import (
    say,
)

Port = Annotated[int | None, Option(min=1, max=65535, help="By default, the first free from 8501.")]
Host = Annotated[str, Option(help="0.0.0.0 opens the dashboard to your network.")]
Browser = Annotated[bool, Option(help="Open the dashboard in your browser.")]
_LOOPBACK = "127.0.0.1"


def serve(port: Port = None, host: Host = _LOOPBACK, browser: Browser = True) -> None:
    """Start the dashboard."""
    from streamlit import net_util
    from streamlit.web import cli

    # No option stops Streamlit from asking the internet for this machine's address.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]

    port = _free_port(host, [port] if port else list(range(8501, 8601)))
    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    if browser and has_screen:
        threading.Thread(target=_open_when_ready, args=(host, port), daemon=True).start()
    # The theme and privacy settings come from .streamlit/config.toml, beside app.py.
    address = ["--server.address", host, "--server.port", str(port)]
    cli.main(["run", str(locations.APP), *address], prog_name="streamlit", standalone_mode=False)


def serve_by_default(
    context: Context, port: Port = None, host: Host = _LOOPBACK, browser: Browser = True
) -> None:
    if context.invoked_subcommand is None:
        serve(port, host, browser)


def _free_port(host: str, ports: list[int]) -> int:
    for port in ports:
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            with socket.create_server((host, port), family=family):
                return port
        except OSError as error:
            reason = (error.strerror or str(error)).partition(" (")[0]
    raise InputError(
        say(
            "Cannot listen on {host}, port {port}: {reason}. Try --port or --host.",
            host=host,
            port=ports[0],
            reason=reason,
        )
    )


def _open_when_ready(host: str, port: int) -> None:
    host = _LOOPBACK if host == "0.0.0.0" else "::1" if host == "::" else host
    for _ in range(300):
        with contextlib.suppress(OSError), socket.create_connection((host, port), timeout=1):
            webbrowser.open(f"http://{f'[{host}]' if ':' in host else host}:{port}")
            return
        time.sleep(0.1)
