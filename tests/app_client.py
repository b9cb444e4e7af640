"""An app of the test's own on loopback, and plain requests to it."""

import html
import http.client
import re
import socket
import threading
import tomllib
from contextlib import ExitStack, contextmanager
from typing import NamedTuple
from urllib.parse import unquote, urlencode

import uvicorn

from workbench.app.folder import Folder
from workbench.app.guards import Guards
from workbench.app.jobs import Jobs
from workbench.app.server import create_app

BOUNDARY = "a-boundary-of-the-tests"


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def text(self):
        """What a reader sees, without the commands for a terminal."""
        shown = re.sub(r"(?s)<(style|pre)>.*?</\1>", "", self.content.decode())
        return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", shown)).split())

    @property
    def commands(self):
        return [html.unescape(command) for command in re.findall(r"(?s)<pre>(.*?)</pre>", self.content.decode())]

    @property
    def errors(self):
        """By the name of the field that each stands beside."""
        found = re.findall(r'<p class="error" id="field-(.*?)-error" role="alert">(.*?)</p>', self.content.decode())
        return {unquote(name): html.unescape(message) for name, message in found}


class Client:
    def __init__(self, root, port):
        self.root, self.port, self.url = root, port, f"http://127.0.0.1:{port}"

    def send(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, headers or {})
            answer = connection.getresponse()
            return Answer(answer.status, answer.headers, answer.read())
        finally:
            connection.close()

    def get(self, path, **query):
        return self.send("GET", f"{path}?{urlencode(query, doseq=True)}" if query else path)

    def post(self, path, headers=None, **fields):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.send("POST", path, urlencode(fields), form | (headers or {}))

    def upload(self, name, content, path="/sheets/"):
        head = f'--{BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        body = head.encode() + (content if isinstance(content, bytes) else content.encode())
        form = {"Content-Type": f"multipart/form-data; boundary={BOUNDARY}"}
        return self.send("POST", path, body + f"\r\n--{BOUNDARY}--\r\n".encode(), form)

    def new_sheet(self, name, content):
        """Gives the address of its page."""
        answer = self.upload(name, content)
        assert answer.status == 303, answer.text
        return answer.headers["location"]

    def change(self, sheet, field, value):
        return self.post(sheet, field=field, value=value)

    def study_file(self, sheet):
        return self.root / "studies" / f"{unquote(sheet.rpartition('/')[2])}.toml"

    def choices(self, sheet):
        return tomllib.loads(self.study_file(sheet).read_text("utf-8"))


@contextmanager
def app_in_a_thread(root):
    """Quicker than the command, as the libraries are loaded already. Its worker starts with its first fit."""
    root.mkdir(exist_ok=True)
    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as at_exit:
        port, jobs = listener.getsockname()[1], Jobs(Folder(root))
        at_exit.callback(jobs.close)
        config = uvicorn.Config(
            Guards(create_app(Folder(root), jobs, at_exit), port), log_config=None, lifespan="off", ws="none"
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield Client(root, port)
        finally:
            server.should_exit = True
            thread.join()
