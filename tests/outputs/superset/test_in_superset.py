"""`make dashboard`, in a browser. It installs Superset, so only `make dashboard-test` runs it."""

import re
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from support import ROOT
from support.browser import new_page
from support.odd_book import ODD_LEVELS

pytestmark = pytest.mark.superset
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("superset") / "home"


@contextmanager
def dashboard(warehouse, home):
    command = ["make", "dashboard", f"WAREHOUSE={warehouse}", f"SUPERSET_HOME={home}", "PORT=0"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            said = ""
            while "Ctrl-C" not in said:
                line = server.stdout.readline()
                assert line, said
                said += line
            url, password = re.search(r"Open (\S+)\n.*password (\w+)", said).groups()
            with new_page(viewport={"width": 1600, "height": 3200}) as page:
                yield from _signed_in(page, url, password)
        finally:
            server.send_signal(signal.SIGTERM)


def _signed_in(page, url, password):
    problems = []

    def only_our_server(route):
        if urlsplit(route.request.url).netloc == urlsplit(url).netloc:
            return route.continue_()
        problems.append(route.request.url)
        return route.abort()

    page.route("**/*", only_our_server)
    page.on("dialog", lambda dialog: (problems.append("a dialog"), dialog.dismiss()))
    page.on("response", lambda reply: reply.status < 400 or problems.append(reply.url))
    page.set_default_timeout(120_000)
    page.goto(url)
    page.fill("#username", "admin")
    page.fill("#password", password)
    page.click("button[type=submit]")
    page.wait_for_url(lambda now: "/login" not in now)
    page.goto(url)
    yield page
    assert problems == []


def chart(page, title):
    heading = page.get_by_text(title, exact=True)
    return page.locator(".chart-slice", has=page.locator(".header-title").filter(has=heading))


def choose(page, place, value):
    page.locator(".ant-select-selector:visible").nth(place).click()
    page.locator(".ant-select-item-option:visible").filter(has_text=value).click()


def test_superset_draws_the_marts_figures_and_follows_a_new_release(demo, plain_demo, home):
    live = shutil.copytree(demo.folder, home.parent / "live", symlinks=True)
    total = "select premium from marts.implied_confidence where level = 'all' and scenario = '{}'"
    with dashboard(live, home) as page:
        premium = chart(page, "Technical premium")
        expect(premium).to_contain_text(f"{demo.value(total.format('standard')):,.0f}")
        build_id = "select build_id from marts.build_info"
        expect(chart(page, "The release shown")).to_contain_text(demo.value(build_id))
        expect(page.locator(".chart-slice canvas")).to_have_count(8)

        choose(page, 0, "driver_age")
        choose(page, 2, "solvency")
        page.get_by_role("button", name="Apply filters").click()
        expect(premium).to_contain_text(f"{demo.value(total.format('solvency')):,.0f}")
        bands = demo.rows(
            "select level, premium / exposure from marts.segment_premiums "
            "where segment = 'driver_age' and scenario = 'solvency' order by level_order"
        )
        drawn = [re.compile(f"^{level}.*{rate:,.2f}") for level, rate in bands]
        expect(chart(page, "Every level").locator("tbody tr")).to_have_text(drawn)

        (live / "current").unlink()
        (live / "current").symlink_to((plain_demo.folder / "current").resolve())
        page.wait_for_load_state("networkidle")
        page.reload()
        expect(chart(page, "The release shown")).to_contain_text(plain_demo.value(build_id))

        port = urlsplit(page.url).port
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.2", port))
    assert (home / "password").stat().st_mode & 0o077 == 0


def test_the_users_text_stays_text_in_superset(odd_names, home):
    with dashboard(odd_names.folder, home) as page:
        levels = chart(page, "Every level").locator("tbody tr td:first-child")
        expect(levels).to_have_count(len(ODD_LEVELS))
        assert set(levels.all_inner_texts()) == set(ODD_LEVELS)
