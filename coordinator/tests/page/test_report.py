"""`--report`, opened from the disk with no network."""

import json
import re
from pathlib import Path

from playwright.sync_api import Browser, Page, expect

from cluster import FIB, ROOT, Cluster, coordinator

CHARTS = ["Best score over time", "Programs by score", "Words", "Pairs", "Partial programs"]


def test_a_report_shows_what_the_json_says(page: Page, cluster: Cluster, tmp_path: Path) -> None:
    cluster.worker("one")
    job = cluster.submit(FIB, "--strategy", "full", "--max-len", "4")
    result = json.loads(cluster.run("result", str(job), "--json", "--report", tmp_path / "fib.html"))
    page.context.set_offline(True)
    page.goto((tmp_path / "fib.html").as_uri())
    expect(page.get_by_role("heading", level=2)).to_have_text(["Best so far", *CHARTS])
    expect(page.locator("#program")).to_have_text(result["program"])
    expect(page.locator(".comment")).to_contain_text("Fibonacci")
    expect(page.locator(".point").last).to_have_attribute("title", re.compile(f"^{result['passed']} after"))
    word, count = max(result["words"].items(), key=lambda entry: entry[1])
    expect(page.locator(".bars tr").first).to_have_text(f"{word}{count:,}")
    pair, count = max(result["pairs"].items(), key=lambda entry: entry[1])
    expect(page.get_by_title(f"{pair}: {count:,}", exact=True)).to_be_visible()
    failing = sum(row["histogram"][0] for row in result["lengths"])
    expect(page.get_by_title(f"Score 0: {failing:,}", exact=True)).to_be_visible()
    page.locator(".partials button").first.click()
    expect(page.locator(".detail ul").first.get_by_role("listitem")).to_have_count(result["passed"])


def test_a_batch_shares_one_file_that_replaces_the_last(page: Page, browser: Browser, tmp_path: Path) -> None:
    name, report = "</script><b>x</b>", tmp_path / "all.html"
    (tmp_path / "odd.tst").write_text(f"#T {name}\n" + "\n".join(f"{n} -> {-n}" for n in range(9)))
    for _ in range(2):
        assert coordinator("submit", ROOT / "tst/SQUARE.tst", tmp_path / "odd.tst", "--report", report).returncode == 0
    page.goto(report.as_uri())
    expect(page.get_by_role("heading", level=1)).to_have_text("2 of 2 tasks solved")
    page.get_by_role("link", name=name).click()
    expect(page.locator("#program")).to_have_text(f": {name} NEG ;")

    with browser.new_context(java_script_enabled=False) as context:
        plain = context.new_page()
        plain.goto(report.as_uri())
        assert f": {name} NEG ;" in plain.locator("body").inner_text()


def test_genes_are_listed_and_stay_text(page: Page, tmp_path: Path) -> None:
    gene = "<b>x</b>"
    (tmp_path / "words.adm").write_text(f": {gene} DUP * ;\n{gene} DUP + ++ --\n")
    options = ["--strategy", "genes", "--words", str(tmp_path / "words.adm"), "--time", "15s", "--json"]
    options += ["--budget", "10000", "--quality-programs", "10000"]
    result = json.loads(coordinator("submit", FIB, *options, "--report", tmp_path / "genes.html").stdout)
    page.goto((tmp_path / "genes.html").as_uri())
    expect(page.locator(".bars")).to_contain_text(gene)
    trials = page.get_by_role("region", name="Words and genes tried").locator("code")
    expect(trials.first).to_have_text(result["story"][-1]["tried"])


def test_the_live_page_saves_a_report(page: Page, cluster: Cluster, tmp_path: Path) -> None:
    cluster.worker("one")
    page.goto(f"{cluster.url}#/jobs/{cluster.submit(ROOT / 'tst/SQUARE.tst')}")
    expect(page.get_by_role("status")).to_have_text("Solved")
    with page.expect_download() as download:
        page.get_by_role("link", name="Save report").click()
    download.value.save_as(tmp_path / "saved.html")
    page.goto((tmp_path / "saved.html").as_uri())
    expect(page.locator("#program")).to_have_text(": SQUARE DUP * ;")


def test_a_bad_path_is_refused_before_the_search(tmp_path: Path) -> None:
    for path, cause in [("missing/report.html", "no folder"), ("task.tst", "ends in .html")]:
        done = coordinator("submit", FIB, "--report", tmp_path / path)
        assert (done.returncode, done.stdout) == (2, "")
        assert cause in done.stderr
