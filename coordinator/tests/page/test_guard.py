"""The token, TLS, other sites, and the limit on a task's size."""

import json
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import Browser, expect

from cluster import FIB, Cluster

FROM_THE_PAGE = {"X-Requested-With": "Forthwith"}
TOKEN = "a secret: for tests"


def test_the_page_has_the_token_and_the_certificate_of_grpc(browser: Browser, tmp_path: Path) -> None:
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    with Cluster(tmp_path, "--tls-cert", certificate, "--tls-key", key, token=TOKEN) as cluster:
        for path, body in [("/", None), ("/metrics", None), ("/api/overview", None), ("/api/jobs", b"1 -> 2")]:
            for offered, status in [("", 401), ("Bearer wrong", 401), (f"Bearer {TOKEN}", 200)]:
                assert cluster.request(path, FROM_THE_PAGE | {"Authorization": offered}, body, certificate)[0] == status

        with browser.new_context(
            ignore_https_errors=True, http_credentials={"username": "me", "password": TOKEN}
        ) as user:
            page = user.new_page()
            page.goto(f"{cluster.url}#/jobs/1")
            page.get_by_role("button", name="Cancel job").click()
            expect(page.get_by_role("status")).to_have_text("Cancelled")
        assert TOKEN not in cluster.log.read_text()


def test_another_site_cannot_submit_or_cancel(browser: Browser, cluster: Cluster, tmp_path: Path) -> None:
    job = cluster.submit(FIB)
    (tmp_path / "site").mkdir()
    site = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site"))
    threading.Thread(target=site.serve_forever, daemon=True).start()
    attempts = """async url => {
        const post = { method: "POST", body: "1 -> 2" };
        await fetch(url, { ...post, mode: "no-cors" }).catch(() => {});
        await fetch(url, { ...post, headers: { "X-Requested-With": "Forthwith" } }).catch(() => {});
        document.body.append(Object.assign(document.createElement("form"), { action: url, method: "POST" }));
        document.forms[0].submit();
    }"""
    with site, browser.new_context() as context:
        for path in ["api/jobs", f"api/jobs/{job}/cancel"]:
            page = context.new_page()
            page.goto(f"http://127.0.0.1:{site.server_port}/")
            page.evaluate(attempts, cluster.url + path)
            expect(page.locator("body")).to_contain_text("Only the page itself")
        site.shutdown()
    assert [json.loads(line)["state"] for line in cluster.run("jobs", "--json").splitlines()] == ["running"]


def test_with_no_token_another_sites_name_is_refused(cluster: Cluster) -> None:
    rebound = FROM_THE_PAGE | {"Host": "site.example", "Origin": "http://site.example", "Sec-Fetch-Site": "same-origin"}
    assert cluster.request("/api/overview", rebound)[0] == 403
    assert cluster.request("/api/jobs", rebound, b"1 -> 2")[0] == 403
    assert cluster.run("jobs", "--json") == ""


def test_a_task_over_the_limit_is_refused(cluster: Cluster) -> None:
    limit = 16 << 20
    status, text = cluster.request("/api/jobs?file=big.csv", FROM_THE_PAGE, b"1" * (limit + 1))
    assert (status, json.loads(text)) == (200, {"refused": "big.csv: the file is too large: the limit is 16 MiB"})
    assert cluster.request("/api/jobs", FROM_THE_PAGE, b"1" * (limit + 2))[0] == 413
