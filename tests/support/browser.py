"""Pages in headless Chromium."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def new_page(**options):
    if (chromium := shutil.which("chromium")) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(**options)


@contextmanager
def open_report(path):
    """Fails on any error, request or empty chart."""
    problems = []
    with new_page() as page:
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("dialog", lambda dialog: (problems.append("a dialog"), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == path.as_uri() or problems.append(sent.url))
        page.goto(path.as_uri())
        charts = page.locator(".chart").all()
        assert len(charts) >= 5
        for chart in charts:
            chart.locator(".point").first.wait_for(state="attached", timeout=10_000)
        yield page
    assert problems == []
