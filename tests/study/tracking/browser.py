"""Headless Chromium that can reach nothing but loopback."""

import shutil
from contextlib import contextmanager

import pytest

_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--disable-background-networking", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def opened_page(address):
    """A page whose requests to anywhere but `address` are blocked."""
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=_FLAGS)
        context = browser.new_context(
            viewport={"width": 1500, "height": 850}, locale="en-GB", reduced_motion="reduce"
        )
        own = (f"{address}/", f"blob:{address}/")
        context.route(lambda url: not url.startswith(own), lambda route: route.abort())
        # MLflow's chat panel would have the server look for language models.
        context.route("**/mlflow/assistant/**", lambda route: route.abort())
        context.set_default_timeout(120_000)
        yield context.new_page()
        browser.close()
