"""A web server on loopback, which can also pass for S3, be slow, and misbehave."""

import hashlib
import re
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


class Server(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, files, delay):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files, self.delay = dict(files), delay
        self.tags = {}
        self.faults = []
        """One for each coming GET: a status, "cut", "short", "whole" or `None`."""
        self.sent = []
        """The size of each reply's body."""
        self.url = f"http://127.0.0.1:{self.server_port}"

    def handle_error(self, request, client_address):
        pass


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_HEAD(self):
        self._reply(None)

    def do_GET(self):
        fault = None
        with suppress(IndexError):
            fault = self.server.faults.pop(0)
        self.wfile.write(body := self._reply(fault))
        self.server.sent.append(len(body))

    def _reply(self, fault):
        time.sleep(self.server.delay)
        data = self.server.files.get(urlsplit(self.path).path[1:])
        if data is None or isinstance(fault, int):
            return self._head(fault or 404, b"")
        if data not in self.server.tags:
            self.server.tags[data] = f'"{hashlib.md5(data).hexdigest()}"'
        headers = {"ETag": self.server.tags[data]}
        wanted = re.fullmatch(r"bytes=(\d*)-(\d*)", self.headers["Range"] or "")
        if not wanted or fault == "whole":
            return self._head(200, data, headers)
        span = range(len(data))
        span = span[int(wanted[1]) : int(wanted[2]) + 1] if wanted[1] else span[-int(wanted[2]) :]
        if not span:
            return self._head(416, b"")
        span = span[: len(span) // 2 + 1] if fault == "short" else span
        headers["Content-Range"] = f"bytes {span[0]}-{span[-1]}/{len(data)}"
        body = self._head(206, data[span.start : span.stop], headers)
        self.close_connection = fault == "cut"
        return body[: len(body) // 2] if fault == "cut" else body

    def _head(self, status, body, headers=()):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        return body

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(files, delay=0):
    with Server(files, delay) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
