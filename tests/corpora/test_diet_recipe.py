import json
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlparse

import pytest

import lmtools
from corpora import diet


class Api(BaseHTTPRequestHandler):
    """Serves `speeches` for each month. `faults` replace the answers to the requests with those numbers."""

    def do_GET(self):
        server, query = self.server, dict(parse_qsl(urlparse(self.path).query))
        server.queries.append(query)
        server.speeches += len(server.queries) == server.grows_at
        start = int(query["startRecord"])
        stop = min(start + int(query["maximumRecords"]), server.speeches + 1)
        page = {
            "numberOfRecords": server.speeches,
            "nextRecordPosition": stop if stop <= server.speeches else None,
            "speechRecord": [
                {"speechOrder": n, "speech": "○山川委員\u3000質問します。"} for n in range(start, stop)
            ],
        }
        status, body = server.faults.get(len(server.queries), (200, json.dumps(page)))
        self.send_response(status)
        self.send_header("Retry-After", "50")
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def api(monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Api) as server:
        server.queries, server.faults, server.waits, server.speeches, server.grows_at = [], {}, [], 250, None
        monkeypatch.setattr(diet.time, "sleep", server.waits.append)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/api/speech"
        common = ["--url", url, "--from", "2024-01-15", "--until", "2024-02-10", "-o", str(tmp_path)]
        server.download = lambda *more: diet.main([*common, *more])
        yield server
        server.shutdown()


def test_every_page_of_every_month_is_saved_politely(api, tmp_path):
    api.download("--committee", "予算委員会")
    assert lmtools.inspect(tmp_path).documents == 500
    assert api.waits == [0, 3, 3, 3, 3, 3]
    assert api.queries[4] == {
        "from": "2024-02-01", "until": "2024-02-10", "nameOfMeeting": "予算委員会",
        "startRecord": "101", "maximumRecords": "100", "recordPacking": "json",
    }  # fmt: skip


def test_passing_faults_are_retried_after_a_longer_wait(api, tmp_path):
    api.faults = {2: (200, '{"numberOfRec'), 3: (503, ""), 4: (400, '{"message": "(19001)"}')}
    api.download()
    assert api.waits[:5] == [0, 3, 6, 50, 50]
    assert lmtools.inspect(tmp_path).documents == 500


def test_a_stopped_download_resumes_without_asking_again(api, tmp_path):
    api.faults = {3: (400, '{"message": "bad date"}')}
    with pytest.raises(SystemExit, match="bad date"):
        api.download()
    api.download()
    assert [query["startRecord"] for query in api.queries] == ["1", "101", "201", "201", "1", "101", "201"]
    with pytest.raises(SystemExit, match="another search"):
        api.download("--house", "参議院")


def test_a_month_that_grows_meanwhile_is_fetched_again(api, tmp_path):
    api.grows_at = 2
    api.download()
    assert lmtools.inspect(tmp_path).documents == 502


def test_months_cover_the_span():
    spans = [(a.isoformat(), b.isoformat()) for a, b in diet.months(date(2023, 12, 31), date(2024, 3, 1))]
    assert spans[1:3] == [("2024-01-01", "2024-01-31"), ("2024-02-01", "2024-02-29")]
    assert len(spans) == 4
