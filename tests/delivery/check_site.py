"""The built book in a real browser. `make check-site` runs this."""

import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from ..chapters import ROOT

SITE = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())
HARMLESS = "'THEBE_JS_URL' has already been declared"  # Jupyter Book 1 logs it on every page
PHONE = {"width": 390, "height": 800}


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *message):
        pass


@pytest.fixture(scope="module")
def address():
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "Install Chromium, and put it on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, address):
    """A page that may ask nothing of other hosts. Any problem on it fails the test."""
    problems = []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    with browser.new_context(base_url=address) as context:
        context.route(lambda url: not url.startswith(address), refuse)
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("response", lambda reply: reply.status >= 400 and problems.append(reply.url))
        yield page
    assert [problem for problem in problems if HARMLESS not in problem] == []


@pytest.mark.parametrize("name", PAGES)
def test_page(name, page, address):
    sizes = []
    page.on("response", lambda reply: sizes.append(int(reply.headers.get("content-length", 0))))
    page.goto(f"{name}.html", wait_until="networkidle")
    assert sum(sizes) < 8e6

    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0)
    expect(page.locator("mjx-merror, .stderr, .traceback")).to_have_count(0)
    assert "jupyter.widget-view" not in page.content()
    assert page.eval_on_selector_all(
        "article img", "all => all.every(i => i.naturalWidth && i.alt)"
    )
    prose = page.locator("article p:visible, article figcaption:visible").all_inner_texts()
    assert not re.findall(r"\$|\*\*(?!fields)|\{cite|\bnan\b", " ".join(prose))

    for link in set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")):
        if link.startswith(address):
            parts = urlsplit(link)
            target = SITE / unquote(parts.path[1:])
            assert target.is_file(), link
            assert not parts.fragment or f'id="{unquote(parts.fragment)}"' in target.read_text(), (
                link
            )

    page.set_viewport_size(PHONE)
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=5000)


@pytest.mark.parametrize(
    ("chapter", "controls"), [("scenarios", 9), ("disturbance", 3), ("bifurcations", 2)]
)
def test_each_control_changes_its_static_explorer(chapter, controls, page):
    page.goto(f"book/{chapter}.html")
    inputs = page.locator(".page-explorer :is(select, input)")
    expect(inputs).to_have_count(controls)
    drawing = page.locator(".page-explorer svg").first
    for control in inputs.all():
        before, value = drawing.inner_html(), control.input_value()
        control.press("ArrowDown")
        if control.input_value() == value:  # it was at its end
            control.press("ArrowUp")
        page.wait_for_function(
            "before => document.querySelector('.page-explorer svg').innerHTML !== before",
            arg=before,
        )
        assert drawing.locator(".role-mark path").count() > 0


def test_menu_and_search_on_a_phone(page):
    page.set_viewport_size(PHONE)
    page.goto("index.html")
    page.wait_for_url("**/intro.html")
    link = page.locator(".bd-sidebar-primary").get_by_role("link", name="Networks", exact=True)
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Networks")

    page.locator(".search-button:visible").first.click()
    box = page.locator("input[type=search]:visible")
    box.fill("pitchfork")
    box.press("Enter")
    expect(page.locator("#search-results")).to_contain_text("Tipping points of straying")
