"""The reports in a real browser, with HTML wherever a user can put text."""

import shutil

import pytest

import testbed
from testbed.estimators.constant import PLUGIN

# The host cannot exist, and the browser is offline besides.
HTML = (
    "</title></pre>\"'><script>window.ran=1</script><img src=x onerror='window.ran=1'>"
    "<link rel=stylesheet href=//example.invalid/a>"
)
LONG = "W" * 60
ESTIMATORS = {HTML: {"type": "cosinor"}, LONG: {"type": "midsleep"}}
SCENARIO = {
    "format": 1,
    "name": HTML + LONG,
    "description": HTML + LONG,
    "days": 8,
    "warm_up_days": 4,
    "life": {"trips": [{"day": 5, "depart": "18:00", "flight_h": 8, "east_h": 6}]},
    "estimators": ESTIMATORS,
}
ARMS = {"controllers": {"none": {}, HTML: {"type": "feedback"}}}
SWEEP = {"sweep": {"population.tau_h": [23.9, 24.4], "wearable.off_wrist_h_per_day": [0, 6]}}
# Tables and code may scroll within a box of their own. Nothing else may pass the window's edge.
OVERFLOWING = """() => [...document.querySelectorAll("html, body, body *")]
    .filter(e => !e.parentElement?.closest(".scroll, pre"))
    .filter(e => e.getBoundingClientRect().right > innerWidth + 0.5
        || (!e.matches(".scroll, pre") && e.scrollWidth > e.clientWidth + 1))
    .map(e => e.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip(f"no browser: put one of {', '.join(names)} on PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--disable-quic"])


def arms(out):
    testbed.run(SCENARIO | ARMS, out, subjects=2)


def sweep(out):
    testbed.run(SCENARIO | SWEEP, out, subjects=2, traces=0)


def recording(out):
    trace = testbed.run(SCENARIO, subjects=1).traces[["time", "activity", "lux"]]
    file = out.parent / f"{LONG}&lt;.csv"
    trace.assign(**{HTML: 1}).to_csv(file, index=False)
    testbed.estimate(file, ESTIMATORS, out)


def benchmark(out):
    # One scenario makes every kind of table and figure, in a quarter of the time.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("testbed.jobs.benchmark.protocol.SCENARIOS", ("jet-lag-east",))
        testbed.benchmark(out, estimators=ESTIMATORS | {"constant": {"type": PLUGIN}}, subjects=1)
    assert "“constant” is the score to beat" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize("write", [arms, sweep, recording, benchmark])
@pytest.mark.slow
def test_text_stays_text_nothing_is_fetched_and_nothing_overflows(browser, write, tmp_path):
    write(tmp_path / "out")
    report, requests = tmp_path / "out" / "report.html", []
    assert report.stat().st_size < 3e6
    # Without the page's own policy, which would hide a fault in the escaping.
    page = browser.new_context(offline=True, bypass_csp=True).new_page()
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")

    assert page.evaluate("window.ran") is None and page.locator("script").count() == 0
    assert HTML in page.inner_text("main")
    for width in (380, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(OVERFLOWING) == []
        assert page.locator(".answer").first.bounding_box()["y"] < 800
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]

    # With the policy, every figure still shows.
    page = browser.new_context(offline=True).new_page()
    page.goto(report.as_uri())
    shown = page.eval_on_selector_all("img", "all => all.map(i => i.naturalWidth > 0 && !!i.alt)")
    assert shown and all(shown)
