"""A daemon with a simulated lab, and Chromium in front of it."""

import os
import re
import shutil
import struct
import subprocess
import tempfile
import time
import zlib
from contextlib import contextmanager
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

PASSWORD = "correct horse battery"
PATIENCE_MS = 180_000
DESKTOP, TABLET = {"width": 1366, "height": 900}, {"width": 820, "height": 1100}
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


def launch(*command, ready):
    """Starts the program, and gives the line in which it says `ready`."""
    with tempfile.NamedTemporaryFile("w", dir=".", delete=False) as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        if found := re.search(f"^{ready}.*(?=\n)", Path(log.name).read_text(), re.MULTILINE):
            return process, found[0]
        time.sleep(0.05)
    process.kill()
    raise AssertionError(Path(log.name).read_text())


class Bench:
    def __init__(self, program, site, browser):
        self.program, self.site, self.browser = program, site, browser
        self.url, self.daemon, self.faults = None, None, []

    def account(self, role):
        command = [self.program, "user", "add", role, "--role", role]
        subprocess.run(command, input=PASSWORD, text=True, check=True, capture_output=True)

    def start(self):
        port = self.url.rsplit(":", 1)[1] if self.url else "0"
        self.daemon, said = launch(self.program, "serve", *self.site, "--listen", port, ready="Serving")
        self.url = said.split()[-1]

    def kill(self):
        if self.daemon:
            self.daemon.kill()
            self.daemon.wait()

    def visit(self, path="/", role=None):
        """Opens a page in a browser of its own, and signs in by keyboard."""
        page = self.browser.new_context(base_url=self.url, viewport=DESKTOP).new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", self.check_origin)
        page.goto(path)
        if role:
            expect(page.get_by_label("Name")).to_be_focused()
            type_in_turn(page, role, PASSWORD + "\n")
            expect(page.get_by_role("button", name="Sign out")).to_be_visible()
            page.wait_for_load_state()
        return page

    def check_origin(self, request):
        if not request.url.startswith((self.url, "data:")):
            self.faults.append(f"loaded {request.url}")

    def audit(self, page, name):
        """Checks a page with axe-core, and its width on a tablet. DWELL_SCREENSHOTS keeps pictures."""
        for found in Axe().run(page).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                self.faults.append(f"{name}: {found['id']}: {[node['html'] for node in found['nodes']]}")
        for device, size in (("tablet", TABLET), ("desktop", DESKTOP)):
            page.set_viewport_size(size)
            if page.evaluate("document.documentElement.scrollWidth") > size["width"]:
                self.faults.append(f"{name} is wider than a {device}")
            if folder := os.environ.get("DWELL_SCREENSHOTS"):
                page.screenshot(path=Path(folder, f"{name}-{device}.png"), full_page=True)


@contextmanager
def bench(program, site=("--sim", "--speed", "30")):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        assert chromium, "chromium is not on the PATH"
        it = Bench(program, site, playwright.chromium.launch(executable_path=chromium, args=QUIET))
        try:
            yield it
            assert not it.faults, "\n".join(it.faults)
        except Exception:
            for context in it.browser.contexts:
                print(*(page.inner_text("body") for page in context.pages), *it.faults, sep="\n")
            raise
        finally:
            it.kill()


def type_in_turn(page, first, *rest):
    """Types into one field after another, with Tab between them."""
    page.keyboard.type(first)
    for text in rest:
        page.keyboard.press("Tab")
        page.keyboard.type(text)


def png(name, width, height):
    """A black picture, for a file field."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    head = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 1, 0, 0, 0, 0))
    rows = chunk(b"IDAT", zlib.compress(bytes((1 + (width + 7) // 8) * height)))
    return {"name": name, "mimeType": "image/png", "buffer": b"\x89PNG\r\n\x1a\n" + head + rows + chunk(b"IEND", b"")}
