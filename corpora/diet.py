"""Download minutes of the National Diet, by date and committee. Run it again to resume.

The source is 国会会議録検索システム of the National Diet Library, whose terms ask for one request at a time,
a few seconds between them, and credit. The speakers and the Library hold the rights.
"""

import argparse
import http.client
import json
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from lmtools import LmtoolsError, __version__
from lmtools.runtime.files import write_text

API = "https://kokkai.ndl.go.jp/api/speech"
PAGE_SIZE = 100
FORMAT_VERSION = 1
_ATTEMPTS = 6
_ATTEMPTS_PER_MONTH = 3
_LONGEST_WAIT_SECONDS = 600
_MAX_PAGE_BYTES = 256 << 20
# The API's code for being too busy comes with the status of a bad request.
_BUSY = "19001"


class _TryAgain(Exception):
    def __init__(self, cause: object, seconds: float = 0) -> None:
        super().__init__(cause)
        self.seconds = seconds


def _page(text: bytes) -> dict[str, Any]:
    page = json.loads(text)
    if not isinstance(page, dict) or not isinstance(page.get("numberOfRecords"), int):
        raise ValueError("the answer is not a page of records")
    if not isinstance(page.get("nextRecordPosition") or 0, int):
        raise ValueError("nextRecordPosition is not a number")
    return page


@dataclass
class Client:
    """Asks for one page at a time, and waits `delay` seconds between requests."""

    url: str = API
    delay: float = 3.0
    has_asked: bool = False

    def _ask(self, query: dict[str, str]) -> dict[str, Any]:
        address = f"{self.url}?{urllib.parse.urlencode(query)}"
        request = urllib.request.Request(address, headers={"User-Agent": f"lmtools/{__version__}"})
        try:
            with urllib.request.urlopen(request, timeout=120) as answer:
                return _page(answer.read(_MAX_PAGE_BYTES))
        except urllib.error.HTTPError as error:
            with error:
                reason = " ".join(error.read(1000).decode(errors="replace").split())
            may_pass = error.code >= 500 or error.code in (408, 429) or _BUSY in reason
            if not may_pass:
                raise LmtoolsError(f"the API refuses the request ({error.code}): {reason}") from None
            wait = error.headers.get("Retry-After", "")
            raise _TryAgain(error, int(wait) if wait.isdecimal() else 0) from None
        except (OSError, http.client.HTTPException, ValueError) as error:
            raise _TryAgain(error) from None

    def get(self, query: dict[str, str]) -> dict[str, Any]:
        """The page that answers a query. After a passing fault it asks again, waiting longer each time."""
        wait = self.delay if self.has_asked else 0
        self.has_asked = True
        for attempt in range(1, _ATTEMPTS + 1):
            time.sleep(min(wait, _LONGEST_WAIT_SECONDS))
            try:
                return self._ask(query)
            except _TryAgain as failure:
                wait = max(failure.seconds, self.delay * 2**attempt)
                print(f"Attempt {attempt} of {_ATTEMPTS} failed: {failure}", file=sys.stderr)
        raise LmtoolsError("the API does not answer; run this again later to resume")


def months(first: date, last: date) -> Iterator[tuple[date, date]]:
    """The first and last day of each month, cut to the span from `first` to `last`."""
    while first <= last:
        following = (first.replace(day=1) + timedelta(days=31)).replace(day=1)
        yield first, min(last, following - timedelta(days=1))
        first = following


def _download_span(client: Client, query: dict[str, str], folder: Path) -> int | None:
    """The number of speeches; or None if records were added meanwhile, which shifts the pages."""
    position = 1
    total = None
    while position:
        path = folder / f"{query['from']}_{position:07}.json"
        try:
            page = _page(path.read_bytes())
        except (FileNotFoundError, ValueError):
            page = client.get(query | {"startRecord": str(position)})
            write_text(path, json.dumps(page, ensure_ascii=False) + "\n")
        if total not in (None, page["numberOfRecords"]):
            for stale in folder.glob(f"{query['from']}_*.json"):
                stale.unlink()
            return None
        total = page["numberOfRecords"]
        following = page.get("nextRecordPosition") or 0
        if 0 < following <= position:
            path.unlink()
            raise LmtoolsError(
                f"the API's page at {position} leads back to {following}; run this again later"
            )
        position = following
    return total


def _download_month(client: Client, first: date, last: date, filters: dict[str, str], folder: Path) -> int:
    query = {
        "from": str(first),
        "until": str(last),
        "maximumRecords": str(PAGE_SIZE),
        "recordPacking": "json",
        **filters,
    }
    for _ in range(_ATTEMPTS_PER_MONTH):
        total = _download_span(client, query, folder)
        if total is not None:
            return total
    raise LmtoolsError(f"the records of {first:%Y-%m} keep changing; run this again later")


def _claim(folder: Path, search: dict[str, str]) -> None:
    """A folder holds one search, so that resuming cannot mix two."""
    record = folder / ".search.json"
    wanted = json.dumps({"format_version": FORMAT_VERSION, **search})
    if record.exists() and record.read_text("utf-8") != wanted:
        raise LmtoolsError(f"{folder}: holds the pages of another search; choose another folder")
    write_text(record, wanted)


def download(client: Client, first: date, last: date, filters: dict[str, str], folder: Path) -> int:
    """Saves each page as the API gives it, a month at a time. Returns the number of speeches."""
    if last < first:
        raise LmtoolsError(f"--until {last} is before --from {first}")
    _claim(folder, {"from": str(first), "until": str(last), **filters})
    speeches = 0
    for start, end in months(first, last):
        total = _download_month(client, start, end, filters, folder)
        print(f"{start:%Y-%m}: {total:,} speeches", file=sys.stderr)
        speeches += total
    return speeches


def _parse_options(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m corpora.diet", description=__doc__)
    parser.add_argument("--from", dest="first", type=date.fromisoformat, required=True, metavar="YYYY-MM-DD")
    parser.add_argument("--until", dest="last", type=date.fromisoformat, required=True, metavar="YYYY-MM-DD")
    parser.add_argument("--committee", default="", help="part of a meeting's name, such as 予算委員会")
    parser.add_argument("--house", choices=("衆議院", "参議院", "両院", "両院協議会"))
    parser.add_argument("--delay", type=float, default=Client.delay, help="seconds between requests")
    parser.add_argument("--url", default=API, help="the API's address")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("build/diet"), help="the folder for the pages"
    )
    options = parser.parse_args(arguments)
    least_delay = 1 if options.url == API else 0
    if not options.delay >= least_delay:
        parser.error("--delay must be at least 1, since the API is shared")
    return options


def main(arguments: list[str] | None = None) -> None:
    """Run the recipe with these arguments, or else with the command line's."""
    options = _parse_options(arguments)
    client = Client(options.url, options.delay)
    filters = {"nameOfMeeting": options.committee, "nameOfHouse": options.house}
    filters = {name: value for name, value in filters.items() if value}
    try:
        speeches = download(client, options.first, options.last, filters, options.output)
    except (LmtoolsError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted; run this again to resume")
    print(f"{options.output} holds {speeches:,} speeches")


if __name__ == "__main__":
    main()
