"""Headless Chromium, driven over WebDriver."""

import base64
import io
import json
import os
import re
import shutil
import subprocess
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import pytest

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--force-color-profile=srgb",
    "--window-size=800,600",
]


class Chromium:
    def __init__(self, port, binary):
        self._port, self._session = port, "/session"
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        options = {"goog:chromeOptions": {"binary": binary, "args": _FLAGS + as_root}}
        started = self.call("POST", "", capabilities={"alwaysMatch": options})
        self._session += f"/{started['sessionId']}"

    def call(self, method, path, **body):
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=120)) as connection:
            payload = json.dumps(body) if method == "POST" else None
            connection.request(method, self._session + path, payload)
            reply = connection.getresponse()
            value = json.load(reply)["value"]
        assert reply.status == 200, value
        return value

    def open(self, url):
        self.call("POST", "/url", url=url)

    def click(self, selector):
        (element,) = self.call("POST", "/element", using="css selector", value=selector).values()
        self.call("POST", f"/element/{element}/click")

    def evaluate(self, expression):
        return self.call("POST", "/execute/sync", script=f"return {expression}", args=[])

    def screenshot(self):
        from PIL import Image

        return Image.open(io.BytesIO(base64.b64decode(self.call("GET", "/screenshot"))))

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call(
            "POST", "/goog/cdp/execute", cmd="Emulation.setDeviceMetricsOverride", params=size
        )

    def pdf(self):
        """The page as it prints on A4."""
        return base64.b64decode(self.call("POST", "/print", page={"width": 21.0, "height": 29.7}))

    def close(self):
        self.call("DELETE", "")


@contextmanager
def headless_chromium():
    binary = shutil.which("chromium") or shutil.which("chromium-browser")
    if not binary or not shutil.which("chromedriver"):
        pytest.skip("needs chromium and chromedriver on PATH")
    command = ["chromedriver", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as driver:
        try:
            announcements = (re.search(r"successfully on port (\d+)", x) for x in driver.stdout)
            with closing(Chromium(int(next(filter(None, announcements))[1]), binary)) as browser:
                yield browser
        finally:
            driver.terminate()
