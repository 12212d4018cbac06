"""A small table service on this machine, which can also fail as a real one will not."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np


def seconds(start, end):
    """Customer k lies k hundredths of a degree north of the depot, and north is uphill."""
    return 60 * (end - start) if end > start else 30 * (start - end)


class Router(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers["Authorization"]))
        url = urlsplit(self.path)
        places = [json.loads(f"[{place}]") for place in url.path.split("/")[-1].split(";")]
        sources, destinations = (
            [places[int(number)] for number in parse_qs(url.query)[side][0].split(";")]
            for side in ("sources", "destinations")
        )
        trips = [[seconds(a[1] * 100, b[1] * 100) for b in destinations] for a in sources]
        reply = {
            "code": "Ok",
            "durations": trips,
            "distances": (10 * np.array(trips)).tolist(),
            "sources": [{"location": [13, north]} for _, north in sources],
        }
        if answer := self.server.answer(reply, len(sources) * len(destinations)):
            status, body, *headers = answer
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.send_header("Location", f"{self.server.url}/elsewhere")
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())
            self.server.trips += len(sources) * len(destinations) * (status == 200)

    def log_message(self, *_):
        pass


@contextmanager
def serving_tables():
    with ThreadingHTTPServer(("127.0.0.1", 0), Router) as running:
        running.url, running.requests = f"http://127.0.0.1:{running.server_port}", []
        running.trips, running.answer = 0, lambda reply, cells: (200, reply)
        threading.Thread(target=running.serve_forever, args=[0.005], daemon=True).start()
        yield running
        running.shutdown()
