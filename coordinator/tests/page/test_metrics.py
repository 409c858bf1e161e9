"""`/metrics`, as Prometheus reads it."""

import json
import subprocess
from pathlib import Path

from cluster import ENDLESS, FIB, Cluster


def checked_metrics(cluster: Cluster) -> dict[str, float]:
    status, text = cluster.request("/metrics")
    verdict = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True, text=True, check=False)
    assert (status, verdict.returncode, verdict.stderr) == (200, 0, "")
    samples = (line.rsplit(" ", 1) for line in text.splitlines() if not line.startswith("#"))
    return {name.removeprefix("forthwith_"): float(value) for name, value in samples}


def test_promtool_accepts_the_metrics_and_they_count_the_work(cluster: Cluster, tmp_path: Path) -> None:
    assert checked_metrics(cluster)["programs_total"] == 0

    cluster.worker('a\\"} 1\nforged 2')
    result = json.loads(cluster.run("submit", FIB, "--strategy", "full", "--max-len", "4", "--json"))
    metrics = checked_metrics(cluster)
    assert metrics["programs_total"] == sum(row["programs"] for row in result["lengths"]) > 0
    assert metrics["leases_issued_total"] >= metrics["leases_completed_total"] >= 4
    assert metrics["commit_seconds_count"] > 0
    assert metrics['workers{state="idle"}'] + metrics['workers{state="working"}'] == 1
    assert metrics['jobs{state="finished"}'] == 1

    (tmp_path / "named.tst").write_text(FIB.read_text().replace("FIB", 'x\\"}<b>', 1))
    cluster.submit(tmp_path / "named.tst", *ENDLESS)
    assert 'job_passed_ratio{id="2",name="x\\\\\\"}<b>"}' in checked_metrics(cluster)
