"""A workbench on a small made-up day, served on a free port of this machine."""

import http.client
import json
import threading
import time
from contextlib import ExitStack
from urllib.parse import urlencode, urlsplit

import pytest

import airslack
from airslack.workbench.downloads import Opened
from airslack.workbench.server import workbench


class Client:
    def __init__(self, address):
        self.address, self._parts = address, urlsplit(address)

    def request(self, method, path, fields=None, *, body=None, headers=None):
        """A path with a leading slash has no token. Gives the status, and JSON or bytes."""
        connection = http.client.HTTPConnection(self._parts.hostname, self._parts.port, timeout=60)
        headers = {"Content-Type": "application/x-www-form-urlencoded", **(headers or {})}
        path = path if path.startswith("/") else self._parts.path + path
        connection.request(method, path, body or urlencode(fields or {}), headers)
        response = connection.getresponse()
        content, self.headers = response.read(), response.headers
        connection.close()
        is_json = response.headers["Content-Type"] == "application/json"
        return response.status, json.loads(content) if is_json else content

    def post(self, path, **fields):
        return self.request("POST", path, fields)

    def upload(self, name, content, share="", path="events/file"):
        field = path.split("/")[-1]
        head = '--b\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n'
        parts = head.format("share", ""), share, "\r\n", head.format(field, f'; filename="{name}"')
        body = "".join(parts).encode() + content + b"\r\n--b--\r\n"
        kind = {"Content-Type": "multipart/form-data; boundary=b"}
        return self.request("POST", path, body=body, headers=kind)

    def settled(self):
        while (state := self.request("GET", "state")[1])["busy"]:
            time.sleep(0.02)
        return state


@pytest.fixture
def served(tmp_path):
    """Starts a server on a scenario, with its plan unless that is to be made there."""
    with ExitStack() as stack:

        def served(day=None, planned=True, workspace=None, fresh=False, **options):
            day = day or airslack.generate(3, flights=40, max_delay_min=120)
            airslack.write_scenario(day, tmp_path / "the day")
            if plan := planned and airslack.solve(day, **options):
                plan.write(tmp_path / "plan")
            opened = Opened(tmp_path / "the day", tmp_path / "plan" if plan else None)
            own = stack.enter_context(ExitStack())
            started = workbench(day, plan or None, {}, opened, 0, workspace, fresh)
            address, server, _ = own.enter_context(started)
            thread = threading.Thread(target=server.run, daemon=True)
            thread.start()
            own.callback(thread.join)
            own.callback(server.task_dispatcher.shutdown)
            own.callback(server.trigger.pull_trigger, server._map.clear)  # which ends its loop
            client = Client(address)
            client.end = own.close
            return client

        yield served
