"""The page in headless Chromium, used as a person would."""

import math
import tomllib

import pytest
from playwright.sync_api import expect

from tests.labs import edit, log, make_lab, swept, table
from tests.review.logger import Logger

pytestmark = pytest.mark.slow

PATIENCE = 400_000  # ms; it only keeps a failure from hanging
MARKUP = '<img src=x onerror="document.title=1"><a href="/x">y</a>'


@pytest.fixture
def open_page(browser):
    """Fails the test if a page reports an error, or asks anything of another server."""
    context, trouble = browser.new_context(viewport={"width": 1280, "height": 1000}), []
    context.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)

    def opened(review, run):
        page = context.new_page()
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda request: request.url.startswith(f"{review.root}/") or trouble.append(request.url))
        page.goto(review.address)
        page.get_by_role("link", name=run, exact=True).click()
        page.wait_for_selector(".plot .main-svg")
        return page

    yield opened
    context.close()
    assert not trouble


@pytest.fixture
def lab(tmp_path):
    return make_lab(tmp_path / "raw", a=1.0), tmp_path / "out"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def confirm(page, words):
    page.get_by_label("Your name").fill("a tester")
    page.locator("dialog input").last.fill(words)
    press(page, "Confirm")


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, pixels):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + pixels, start[1], steps=4)
    page.mouse.up()


def test_drag_a_window_save_and_sign_off(lab, start_review, open_page, cli):
    raw, out = lab
    swept(raw, out)
    before = table(out / "sink" / "a" / "steps.csv").iloc[8]
    page = open_page(start_review(raw, out, report=True), "sink/a")
    seconds_per_pixel = before["t_end"] - before["t_start"]
    seconds_per_pixel /= page.locator(".window").bounding_box()["width"]
    drag(page, middle(page.get_by_label("Move the window")), -15)
    expect(page.locator(".effect")).to_contain_text("If saved: CHF reached")
    assert not (raw / "sink" / "a.toml").exists()
    press(page, "Save…")
    confirm(page, "The knob was touched.")
    press(page, "Sign off…")
    confirm(page, "Looked at.")
    expect(page.locator(".signature")).to_contain_text("Signed off by a tester")
    expect(page.locator(".draft")).to_be_empty()

    after = table(out / "sink" / "a" / "steps.csv").iloc[8]
    for edge in ("t_start", "t_end"):
        assert after[edge] == pytest.approx(before[edge] - 15 * seconds_per_pixel, abs=1.5)
    assert "Verified" in cli("verify", out, "--raw", raw).out
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Stored report").click()
    for words in ("moved the window of step 9", "The knob was touched.", "Signed off by a tester", "Looked at."):
        expect(opened.value.locator("body")).to_contain_text(words)


def test_a_log_that_is_appended_in_pieces(tmp_path, start_review, open_page):
    raw, out = make_lab(tmp_path / "raw", now=1.0), tmp_path / "out"
    swept(raw, tmp_path / "whole")
    logger = Logger(raw / "sink" / "now.csv", log())
    logger.path.unlink()
    logger.write_until(logger.start_of_step(2) + 100)
    page = open_page(start_review(raw, out, quiet_for=1e6), "sink/now")
    expect(page.locator(".provisional")).to_contain_text("This is no safety trip")
    for number in (3, 6, 9):
        logger.write_until(logger.start_of_step(number) + 140)
        expect(page.locator("tbody tr")).to_have_count(number)
        expect(page.locator(".alert")).to_contain_text("On the wet curve")
    logger.write_until(logger.power_cut - 3)
    expect(page.get_by_role("alert")).to_contain_text("A wall has left its wet curve")
    assert page.title().startswith("ALERT")

    logger.write_until(math.inf)
    shown = swept(raw, tmp_path / "whole").runs[0].summary["shown"]
    expect(page.locator(".verdict h2")).to_have_text(f"CHF reached, {shown} provisional")
    assert not out.exists()
    press(page, "The test is over: store it")
    expect(page.locator(".verdict h2")).to_have_text(f"CHF reached, {shown}")
    for name in ("steps.csv", "chf.csv"):
        assert (out / "sink" / "now" / name).read_bytes() == (tmp_path / "whole" / "sink" / "now" / name).read_bytes()


def test_steps_and_points_select_each_other_and_the_traces_zoom_together(lab, start_review, open_page):
    page = open_page(start_review(*lab), "sink/a")
    page.mouse.click(*middle(page.locator(".curve .point").nth(2)))
    expect(page.locator("tr.selected button")).to_have_text("3")
    x, y = middle(page.locator(".plot .annotation").get_by_text("6"))[0], middle(page.locator(".overlay"))[1]
    page.mouse.move(x, y)
    for name in ("power", "tc4", "wet curve", "P_out"):
        expect(page.locator(".plot .hoverlayer")).to_contain_text(name)
    page.mouse.click(x, y)
    expect(page.get_by_role("heading", name="Step 6: steady")).to_be_visible()
    curve, *_, ring = page.evaluate("document.querySelector('.curve').data")
    assert ring["y"] == [curve["y"][5]]

    with page.expect_response(lambda response: "start=" in response.url):
        drag(page, (x - 200, y), 80)
    page.wait_for_function(
        "() => document.querySelector('.plot').data.every(t => /wet|ceil/.test(t.name) || t.x.length < 400)"
    )
    press(page, "Keep only the zoomed part")
    expect(page.locator(".effect")).to_contain_text("If saved: CHF not reached")


def test_deciding_by_keyboard_alone(lab, start_review, open_page):
    raw, out = lab
    page = open_page(start_review(raw, out), "sink/a")

    def tab_to(name):
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent") == name:
                return
        pytest.fail(f"Tab never reaches {name}")

    for name in ("Previous step", "Set CHF here"):
        tab_to(name)
        page.keyboard.press("Enter")
    expect(page.locator(".effect")).to_contain_text("If saved")
    start = float(page.locator("input[name=start]").input_value())
    tab_to("Start of the window")
    for _ in range(3):
        page.keyboard.press("ArrowLeft")
    expect(page.get_by_role("button", name="Save…")).to_be_enabled()
    tab_to("Save…")
    page.keyboard.press("Enter")
    for words, key in (("a tester", "Tab"), ("By keys.", "Enter")):
        page.keyboard.type(words)
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Withdraw")).to_have_count(2)
    chosen, moved = tomllib.loads((raw / "sink" / "a.toml").read_text())["decision"]
    assert (chosen["action"], chosen["at"]) == ("set_chf_step", moved["at"])
    assert float(moved["start"].split()[0]) == pytest.approx(start - 3 * 0.02 * 150, abs=1)


def test_users_text_stays_text_and_the_page_fits_a_phone(lab, start_review, open_page):
    raw, out = lab
    name = "<img src=x onerror=alert(1)> #&%41"
    (raw / "sink" / "a.csv").rename(raw / "sink" / f"{name}.csv")
    edit(raw / "sink" / "rig.toml", "tc4 = ", f"'{MARKUP}' = ")
    decision = f"[[decision]]\naction = 'exclude_sensor'\nsensor = 'tc1'\nby = '{MARKUP}'\nreason = '{MARKUP}'\n"
    (raw / "sink" / f"{name}.toml").write_text(decision)
    page = open_page(start_review(raw, out), f"sink/{name}")
    expect(page.locator("li", has_text="Withdraw")).to_contain_text(f"{MARKUP} excluded the sensor tc1: {MARKUP}")
    page.mouse.move(*middle(page.locator(".overlay")))
    expect(page.locator(".plot .hoverlayer")).to_contain_text("<img src")
    assert page.locator("main img, .plot a, .curve a").count() == 0
    page.set_viewport_size({"width": 400, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 400")
