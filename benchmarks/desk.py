"""The desk's pages on the archive that `benchmarks.ingest` leaves behind: `python -m benchmarks.desk`."""

import time

from fastapi.testclient import TestClient

from benchmarks.ingest import DB
from benchmarks.measure import KAPMA, in_turns, seconds
from kapma.review import create_app


def main() -> None:
    if not DB.exists():
        raise SystemExit("Run benchmarks.ingest first.")
    desk = TestClient(create_app(DB), base_url="http://localhost")

    def get(path: str) -> float:
        start = time.perf_counter()
        desk.get(path).raise_for_status()
        return time.perf_counter() - start

    for path in ("/", "/queue", "/search", "/search?q=werke+2019", "/search?page=500", "/notice/77", "/quality"):
        print(f"{path}: {1000 * in_turns(5, run=lambda path=path: get(path))['run']:.0f} ms")
    print(f"kapma list --format jsonl: {seconds([KAPMA, 'list', '--db', DB, '--format', 'jsonl']):.1f} s")


if __name__ == "__main__":
    main()
