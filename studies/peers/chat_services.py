"""A receiver on the loopback that answers as each chat service does."""

import base64
import hashlib
import hmac
import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

SECRET = "SEC-of-the-robot"


def _signed(key, message):
    return base64.b64encode(hmac.new(key.encode(), message.encode(), hashlib.sha256).digest()).decode()


def _slack(body, query, size):
    texts = [each["text"]["text"] for each in body.get("blocks", ())]
    if "text" not in body or any(len(each) > 3000 for each in texts):
        return 400, "invalid_blocks", None
    return 200, "ok", texts[0] if texts else body["text"]


def _teams(body, query, size):
    if body.get("type") != "message" or size > 28_000:
        return 200, "Microsoft Teams endpoint returned HTTP error 413", None
    return (
        200,
        "1",
        "\n".join(each["inlines"][0]["text"] for each in body["attachments"][0]["content"]["body"]),
    )


def _feishu(body, query, size):
    if body.get("msg_type") != "text" or size > 20_000:
        return 200, '{"code": 9499, "msg": "Bad Request"}', None
    if (
        body.get("sign") != _signed(f"{body.get('timestamp')}\n{SECRET}", "")
        or abs(int(body["timestamp"]) - time.time()) > 3600
    ):
        return 200, '{"code": 19021, "msg": "sign match fail"}', None
    return 200, '{"code": 0, "msg": "success"}', body["content"]["text"]


def _dingtalk(body, query, size):
    stamp = query.get("timestamp", ["0"])[0]
    if (
        query.get("sign") != [_signed(SECRET, f"{stamp}\n{SECRET}")]
        or abs(int(stamp) / 1000 - time.time()) > 3600
    ):
        return 200, '{"errcode": 310000, "errmsg": "sign not match"}', None
    if body.get("msgtype") != "text" or size > 20_000:
        return 200, '{"errcode": 460101, "errmsg": "message too long"}', None
    return 200, '{"errcode": 0, "errmsg": "ok"}', body["text"]["content"]


def _wecom(body, query, size):
    if body.get("msgtype") != "text" or len(body["text"]["content"].encode()) > 2048:
        return 200, '{"errcode": 40008, "errmsg": "invalid message type"}', None
    return 200, '{"errcode": 0, "errmsg": "ok"}', body["text"]["content"]


SERVICES = {"slack": _slack, "teams": _teams, "feishu": _feishu, "dingtalk": _dingtalk, "wecom": _wecom}


@contextmanager
def receiving():
    """The path picks the service, and any other takes plain JSON.

    It keeps what it accepts in `received`, with `texts` and `times`, and counts GETs in `beats`. It answers
    with `status`, or first with each of `refusals`.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.beats += 1
            self.answer(200 if self.path.endswith("/health") else server.status, "true")

        def do_POST(self):
            content, address = self.rfile.read(int(self.headers["Content-Length"])), urlsplit(self.path)
            if server.refusals or server.status != 200:
                return self.answer(
                    *(server.refusals.pop(0) if server.refusals else (server.status, self.path))
                )
            body, service = json.loads(content), SERVICES.get(address.path.strip("/"))
            status, answer, text = (
                service(body, parse_qs(address.query), len(content))
                if service
                else (200, "", body.get("text", ""))
            )
            if text is not None:
                server.received.append(body)
                server.texts.append(text)
                server.times.append(time.perf_counter())
            return self.answer(status, answer)

        def answer(self, status, text):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(text.encode())

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.status, server.refusals, server.beats = 200, [], 0
        server.received, server.texts, server.times = [], [], []
        server.root = f"http://127.0.0.1:{server.server_port}"
        server.url = f"{server.root}/hook"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()
