"""What an open page costs a running job. A benchmark, not a test: `.ci/page cost`.

One worker samples programs on every core, at a steady rate. A browser on the same machine opens and closes the job's
page in turn. Processor time is given beside the rates, since it is far less noisy than they are.
"""

import json
import os
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import CDPSession, sync_playwright

from cluster import FIB, Cluster, launch

ROUNDS = int(os.environ.get("ROUNDS", "8"))
SECONDS = float(os.environ.get("SECONDS_EACH", "10"))
CORES = len(os.sched_getaffinity(0))


def processor_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def totals(cluster: Cluster, worker: int, browser: CDPSession) -> dict[str, float]:
    job = json.loads(cluster.request("/api/overview")[1])["jobs"][0]
    assert job["state"] == "running"
    return {
        "seconds": time.monotonic(),
        "programs": job["programs"],
        "worker": processor_seconds(worker),
        "coordinator": processor_seconds(cluster.server.pid),
        "browser": sum(process["cpuTime"] for process in browser.send("SystemInfo.getProcessInfo")["processInfo"]),
    }


def measure() -> dict[bool, list[dict[str, float]]]:
    """Each total's growth in a second, for every turn with the page open and with it closed."""
    rates: dict[bool, list[dict[str, float]]] = {False: [], True: []}
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster, sync_playwright() as playwright:
        browser = launch(playwright)
        page, session = browser.new_page(), browser.new_browser_cdp_session()
        worker = cluster.worker("one", CORES).pid
        job = cluster.submit(FIB, "--strategy", "random", "--time", "1h")
        page.wait_for_timeout(4000)
        for turn in range(2 * ROUNDS):
            is_open = turn % 4 in (1, 2)
            page.goto(f"{cluster.url}#/jobs/{job}" if is_open else "about:blank")
            page.wait_for_timeout(1500)
            before = totals(cluster, worker, session)
            page.wait_for_timeout(1000 * SECONDS)
            after = totals(cluster, worker, session)
            seconds = after["seconds"] - before["seconds"]
            rates[is_open].append({name: (after[name] - before[name]) / seconds for name in after})
    return rates


def main() -> None:
    rates = measure()
    print(f"{CORES} cores, {ROUNDS} turns of {SECONDS:g} s each way")
    for name in ["programs", "worker", "coordinator", "browser"]:
        closed, opened = ([turn[name] for turn in rates[is_open]] for is_open in (False, True))
        whole = statistics.mean(closed) if name == "programs" else CORES
        change = (statistics.mean(opened) - statistics.mean(closed)) / whole
        error = ((statistics.variance(opened) + statistics.variance(closed)) / ROUNDS) ** 0.5 / whole
        unit = "of the job's rate" if name == "programs" else "of the machine's processor time"
        print(f"{name:12} {change:+.2%} ± {error:.2%} {unit}")


if __name__ == "__main__":
    main()
