"""The live page, as a user meets it."""

import json
import re
import signal
from pathlib import Path

from playwright.sync_api import Locator, Page, expect

from cluster import ENDLESS, FIB, ROOT, Cluster, coordinator

MARKUP = "<b>x</b>"


def card(page: Page, title: str) -> Locator:
    return page.get_by_role("region", name=title, exact=True)


def paste(page: Page, text: str) -> None:
    page.get_by_role("button", name="Submit a task").click()
    page.get_by_label("The task").fill(text)
    page.get_by_role("button", name="Submit", exact=True).click()


def drop(page: Page, *files: Path) -> None:
    script = """files => {
        const dataTransfer = new DataTransfer();
        files.forEach(([name, bytes]) => dataTransfer.items.add(new File([new Uint8Array(bytes)], name)));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    page.evaluate(script, [[file.name, list(file.read_bytes())] for file in files])
    page.get_by_role("button", name="Submit", exact=True).click()


def test_fib_is_submitted_and_watched_until_it_is_solved(page: Page, cluster: Cluster, tmp_path: Path) -> None:
    page.goto(cluster.url)
    expect(card(page, "Jobs")).to_contain_text("No jobs yet")
    paste(page, FIB.read_text())
    expect(page.get_by_role("status")).to_have_text("Running")
    expect(page.locator("main")).to_contain_text("waiting for a worker")

    cluster.worker("one", threads=2)
    expect(page.get_by_role("status")).to_have_text("Solved", timeout=300_000)
    card(page, "Answer").get_by_role("button", name="Copy Forth").click()
    expect(card(page, "Answer")).to_contain_text("Copied")
    (tmp_path / "fib.fs").write_text(page.evaluate("navigator.clipboard.readText()"))
    assert coordinator("check", tmp_path / "fib.fs", ROOT / "tst/check/FIB.tst").returncode == 0
    expect(page.locator("#translation")).to_contain_text("fibonacci(n)")


def test_a_killed_workers_range_goes_to_another(page: Page, cluster: Cluster) -> None:
    victim = cluster.worker("victim")
    page.goto(f"{cluster.url}#/jobs/{cluster.submit(FIB, *ENDLESS)}")
    expect(card(page, "Ranges")).to_contain_text(re.compile(r"length (8|9|1\d)"), timeout=300_000)
    leases = card(page, "Ranges").locator(".leases li")
    # Frozen, it keeps what it holds while the page catches up.
    for _ in range(20):
        victim.send_signal(signal.SIGSTOP)
        page.wait_for_timeout(3000)
        if leases.count() > 0:
            break
        victim.send_signal(signal.SIGCONT)
        page.wait_for_timeout(300)
    expect(leases.first).to_contain_text("victim")
    start = leases.first.locator(".muted").inner_text().split()[0]

    victim.kill()
    cluster.worker("heir")
    handovers = card(page, "Ranges handed on")
    page.add_locator_handler(handovers.get_by_role("button", name="Show all"), lambda button: button.click())
    row = handovers.get_by_role("row", name=re.compile(f"^victim heir {start} "))
    expect(row).to_be_visible()
    expect(leases.first).to_contain_text("heir")
    page.get_by_role("link", name="Jobs and workers").click()
    expect(card(page, "Workers").get_by_role("row", name="victim")).to_contain_text("Gone")
    expect(card(page, "Workers").get_by_role("row", name="heir")).to_contain_text("Working")


def test_names_and_comments_stay_text(page: Page, cluster: Cluster) -> None:
    cluster.worker(MARKUP)
    page.goto(cluster.url)
    paste(page, f"#T {MARKUP} </script>{MARKUP}\n" + "\n".join(f"{n} -> {n * n}" for n in range(12)))
    expect(page.get_by_role("status")).to_have_text("Solved")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(page.locator(".comment")).to_have_text(f"</script>{MARKUP}")
    expect(page.locator("#program")).to_have_text(f": {MARKUP} DUP * ;")
    assert page.title().startswith(MARKUP)
    page.get_by_role("link", name="Jobs and workers").click()
    for title in ["Jobs", "Workers"]:
        expect(card(page, title).locator("bdi")).to_have_text(MARKUP)
    assert [event["name"] for event in cluster.events() if "name" in event] == [MARKUP]


def test_a_bad_file_gets_the_command_lines_message(page: Page, cluster: Cluster, tmp_path: Path) -> None:
    (tmp_path / "bad.tst").write_text("#T BAD\n<in> 1 </in><out> 2 </out>\n<in> x </in><out> 4 </out>\n")
    (tmp_path / "good.csv").write_text("größe;out\n1;2\n2;4\n3;6\n", encoding="utf-16")
    page.goto(cluster.url)
    drop(page, tmp_path / "bad.tst", tmp_path / "good.csv")
    message = coordinator("submit", "bad.tst", folder=tmp_path).stderr.strip().removeprefix("error: ")
    assert message.startswith("bad.tst: line 3")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_have_text(message)
    page.keyboard.press("Escape")
    expect(card(page, "Jobs").get_by_role("link")).to_have_text(["GOOD"])


def test_the_form_shows_how_a_task_is_read_before_it_submits(page: Page, cluster: Cluster) -> None:
    page.goto(cluster.url)
    page.get_by_role("button", name="Submit a task").click()
    preview = card(page, "As it is read")
    page.get_by_label("The task").fill(f"#T {MARKUP}\n1 4 9 16 25\n36 49 64 81 100")
    expect(preview).to_contain_text("--layout sequence")
    page.get_by_text("More options").click()
    page.get_by_label("--layout").select_option("sequence")
    expect(preview).to_contain_text(f"{MARKUP} is read as 10 items")
    expect(preview).to_contain_text("9 → 100")
    page.keyboard.press("Escape")
    expect(card(page, "Jobs")).to_contain_text("No jobs yet")


def test_a_job_is_steered_by_keyboard_and_updates_keep_focus_and_selection(page: Page, cluster: Cluster) -> None:
    cluster.worker("one")
    job = cluster.submit(FIB, *ENDLESS)
    page.goto(cluster.url)
    link = card(page, "Jobs").get_by_role("link", name="FIB")
    link.focus()
    link.select_text()
    cluster.submit(ROOT / "tst/SQUARE.tst")
    expect(card(page, "Jobs").get_by_role("row", name="SQUARE")).to_contain_text("Solved")
    expect(link).to_be_focused()
    assert page.evaluate("getSelection().toString()") == "FIB"

    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("Running")
    for key in ["Tab", "Tab", "Enter"]:
        page.keyboard.press(key)
    expect(page.get_by_role("status")).to_have_text("Cancelled")
    assert json.loads(cluster.run("status", str(job), "--json"))["state"] == "cancelled"
    page.get_by_role("button", name="Continue").press("Enter")
    expect(page.get_by_role("status")).to_have_text("Running")


def test_every_view_fits_a_narrow_screen(page: Page, cluster: Cluster) -> None:
    cluster.worker("a-worker-with-a-long-name-" * 3)
    job = cluster.submit(FIB, *ENDLESS)
    page.set_viewport_size({"width": 360, "height": 700})
    for address, last in [("#/", ".squares"), (f"#/jobs/{job}", ".partials")]:
        page.goto(cluster.url + address)
        page.locator(last).wait_for()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
