"""Chromium, driven through a pipe as a reader would use it: by mouse, finger and keys."""

import base64
import json
import os
import re
import select
import shutil
import subprocess
import time
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]  # fmt: skip
KEY_CODES = {
    "Backspace": 8, "Tab": 9, "Enter": 13, "Escape": 27, " ": 32, "End": 35, "Home": 36,
    "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40,
}  # fmt: skip
SHIFT = 8
PATIENCE = 120


class Browser:
    def __init__(self, folder):
        self.events, self._buffer, self._calls, self._session = [], b"", 0, None
        self._downloads = Path(folder) / "downloads"
        # Chromium reads its commands from descriptor 3, and answers on 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", CHROMIUM]
        self._process = subprocess.Popen(
            [*command, *FLAGS, f"--user-data-dir={folder}/profile"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.call(
            "Browser.setDownloadBehavior",
            behavior="allowAndName",
            downloadPath=str(self._downloads),
            eventsEnabled=True,
        )
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.call("Target.attachToTarget", targetId=target, flatten=True)[
            "sessionId"
        ]
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)

    def close(self):
        self._process.terminate()
        self._process.communicate()

    def _receive(self):
        while b"\0" not in self._buffer:
            assert select.select([self._process.stdout], [], [], PATIENCE)[0], "Chromium is silent"
            chunk = os.read(self._process.stdout.fileno(), 2**20)
            assert chunk, "Chromium has ended"
            self._buffer += chunk
        text, self._buffer = self._buffer.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method, **params):
        self._calls += 1
        command = {"id": self._calls, "method": method, "params": params}
        command |= {"sessionId": self._session} if self._session else {}
        self._process.stdin.write(json.dumps(command).encode() + b"\0")
        while (message := self._receive()).get("id") != self._calls:
            pass
        assert "error" not in message, message["error"]
        return message["result"]

    def _await(self, since, method, **wanted):
        while True:
            for event in self.events[since:]:
                if event["method"] == method and wanted.items() <= event["params"].items():
                    return event["params"]
            self._receive()

    def faults(self):
        """Exceptions, complaints of the console, and requests for anything but the page."""
        found = []
        for event in self.events:
            method, params = event["method"], event["params"]
            url = params.get("request", {}).get("url", "data:")
            if method in ("Runtime.exceptionThrown", "Log.entryAdded") or not (
                url.startswith(("data:", "blob:")) or url.endswith(".html")
            ):
                found.append(params)
        return found

    def open(self, path, width=1250, height=900, phone=False):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": phone}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Emulation.setTouchEmulationEnabled", enabled=phone, maxTouchPoints=2)
        self.go("about:blank")
        self.events.clear()
        self.go(Path(path).as_uri())
        return self

    def go(self, url):
        since = len(self.events)
        self.call("Page.navigate", url=url)
        self._await(since, "Page.loadEventFired")

    def back(self):
        history = self.call("Page.getNavigationHistory")
        entry = history["entries"][history["currentIndex"] - 1]
        self.call("Page.navigateToHistoryEntry", entryId=entry["id"])
        self.until(
            f"location.href === {json.dumps(entry['url'])} && document.readyState === 'complete'"
        )
        self.run("new Promise((done) => setTimeout(done, 50))")

    def run(self, expression):
        found = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in found, found["exceptionDetails"]
        return found["result"].get("value")

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not self.run(f"Boolean({condition})"):
            assert time.monotonic() < deadline, condition
            time.sleep(0.02)

    def each(self, selector, expression="it.textContent"):
        """The value of an expression in ``it``, for each element that matches."""
        return self.run(
            f"[...document.querySelectorAll({json.dumps(selector)})].map((it) => {expression})"
        )

    def numbers(self, table, column):
        texts = self.each(f"#{table} [data-column={column}]")
        return [float(re.sub("[,×%+]", "", text).replace("−", "-")) for text in texts]

    def centre(self, selector, scroll=True):
        """Of the first match, which is scrolled into view."""
        first = f"document.querySelector({json.dumps(selector)})"
        if scroll:
            self.run(f"{first}.scrollIntoView({{block: 'center'}})")
        box = self.run(f"{first}.getBoundingClientRect().toJSON()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def mouse(self, kind, x, y, **more):
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x, y=y, **more)

    def click(self, place):
        x, y = self.centre(place) if isinstance(place, str) else place
        self.mouse("Moved", x, y)
        for kind in ("Pressed", "Released"):
            self.mouse(kind, x, y, button="left", clickCount=1)

    def touch(self, kind, *points):
        points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(points)]
        self.call("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=points)

    def tap(self, point):
        self.touch("Start", point)
        self.touch("End")

    def press(self, *keys, modifiers=0):
        """Each is a character or a key's name. As on a keyboard, the page can cancel its effect."""
        for key in keys:
            code = KEY_CODES.get(key, 0) if len(key) == 1 else KEY_CODES[key]
            event = {"key": key, "windowsVirtualKeyCode": code, "modifiers": modifiers}
            text = key if len(key) == 1 else "\r" if key == "Enter" else ""
            self.call("Input.dispatchKeyEvent", type="keyDown", text=text, **event)
            self.call("Input.dispatchKeyEvent", type="keyUp", **event)

    def choose(self, menu, value):
        change = "it.dispatchEvent(new Event('change'))"
        self.each(f"#{menu}", f"(it.value = {json.dumps(str(value))}, {change})")

    def search(self, text):
        self.click("#search")
        self.press(*text)

    def download(self, name):
        since = len(self.events)
        self.click(f"[data-download='{name}']")
        done = self._await(since, "Browser.downloadProgress", state="completed")
        return (self._downloads / done["guid"]).read_bytes()

    def settle(self):
        self.until("!document.querySelector('[aria-busy=true], canvas[style*=translate]')")

    def screenshot(self, **options):
        self.settle()
        return base64.b64decode(self.call("Page.captureScreenshot", **options)["data"])

    def pdf(self):
        return base64.b64decode(self.call("Page.printToPDF", printBackground=True)["data"])
