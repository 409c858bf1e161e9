"""Writes a store of many ended jobs, as the first release would have left it.

python3 coordinator/tests/large_store.py FOLDER JOBS
"""

import hashlib
import json
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from pathlib import Path

FIXTURE = Path(__file__).parent / "fixtures" / "format-1.sqlite"


def digest(body: bytes) -> int:
    return int.from_bytes(hashlib.sha256(body).digest()[:8], "big", signed=True)


def copies(documents: dict[str, bytes], jobs: int) -> Iterator[tuple[str, int, int, bytes]]:
    """The rows of that many jobs, which differ only in their ids."""
    record = json.loads(documents["record"])
    for job in range(1, jobs + 1):
        documents["record"] = json.dumps({**record, "id": job, "request_id": f"{job:032x}"}).encode()
        for kind, body in documents.items():
            yield kind, job, digest(body), body


def main() -> None:
    store = sqlite3.connect(shutil.copy(FIXTURE, Path(sys.argv[1]) / "forthwith.sqlite"))
    store.execute("PRAGMA journal_mode = OFF")
    solved_job = dict(store.execute("SELECT kind, body FROM documents WHERE id = 1"))
    with store:
        store.execute("DELETE FROM documents")
        rows = copies(solved_job, int(sys.argv[2]))
        store.executemany("INSERT INTO documents (kind, id, digest, body) VALUES (?, ?, ?, ?)", rows)
    store.close()


if __name__ == "__main__":
    main()
