"""Headless Chromium, driven over a pipe by the DevTools protocol, with no network."""

import json
import os
import select
import shutil
import subprocess

FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--window-size=1280,1000",
    # Containers lack the namespaces that the sandbox needs. Only the tests' own pages are opened.
    "--no-sandbox",
]
# Seconds without a message after which the browser counts as hung.
PATIENCE = 180


class Browser:
    def __init__(self, profile):
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        assert program, "Chromium is missing: jobs/install-packages.sh test"
        # Chromium takes the pipe as descriptors 3 and 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 0</dev/null 1>&2', "sh", program, *FLAGS]
            + [f"--user-data-dir={profile}", "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # It keeps crash reports and caches outside its profile, in a home that may not exist.
            env=os.environ | dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"), profile),
        )
        self.unread, self.events, self.calls, self.session = b"", [], 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.call("Page.setLifecycleEventsEnabled", enabled=True)
        limits = {"latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
        self.call("Network.emulateNetworkConditions", offline=True, **limits)

    def close(self):
        # It ends when its pipe does.
        self.process.stdin.close()
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium hangs"
            more = os.read(self.process.stdout.fileno(), 1 << 20)
            assert more, "Chromium ended"
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method, **parameters):
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": parameters, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while (reply := self.receive()).get("id") != self.calls:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def load(self, page):
        self.evaluate("0")
        self.events.clear()
        # By its loader, since the event of the page before may still be on its way.
        loaded = ("load", self.call("Page.navigate", url=page.as_uri())["loaderId"])
        while loaded not in [(e["name"], e["loaderId"]) for e in self.seen("Page.lifecycleEvent")]:
            self.receive()
        self.evaluate("typeof started === 'undefined' || started")

    def evaluate(self, script):
        reply = self.call(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply["exceptionDetails"]
        return reply["result"].get("value")

    def text(self, selector):
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).textContent")

    def click(self, selector, x=4, y=4):
        """With the mouse, at that distance from the element's corner."""
        left, top = self.evaluate(f"""{{
            const node = document.querySelector({json.dumps(selector)});
            node.scrollIntoView({{block: "center"}});
            [node.getBoundingClientRect().left, node.getBoundingClientRect().top];
        }}""")
        for kind in ("mousePressed", "mouseReleased"):
            where = {"x": left + x, "y": top + y}
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **where)

    def set(self, control, value):
        self.evaluate(f"""{{
            const node = document.getElementById({json.dumps(control)});
            node.value = {json.dumps(value)};
            node.dispatchEvent(new Event(node.type === "range" ? "input" : "change"));
        }}""")

    def complaints(self):
        """Console output, exceptions, and requests for anything but the page."""
        self.evaluate("0")
        kinds = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"]
        found = [each for kind in kinds for each in self.seen(kind)]
        urls = [each["request"]["url"] for each in self.seen("Network.requestWillBeSent")]
        return found + [url for url in urls if not url.startswith(("data:", "about:"))][1:]
