"""Uses the sample HTML report in headless Chromium, as a reader would: browse.py REPORT.html EMPTY.html."""

import os
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
HOSTILE = "</script><img src=x onerror=alert(1)><!--"


def filters(page: Page) -> None:
    items = page.locator("#list .item")
    expect(items).to_have_count(5)
    page.select_option("#rule", "mem-leak")
    expect(items).to_have_count(2)
    page.keyboard.press("/")
    page.keyboard.type("LOAD src/")
    expect(items).to_have_count(1)
    expect(page.locator("#heading h2")).to_have_text("'text' is never freed")
    page.keyboard.type("jk")
    expect(page.locator("#path")).to_have_text("No finding matches the filter.")
    page.fill("#search", "")
    page.select_option("#rule", "")
    page.select_option("#level", "note")
    expect(page.locator("#count")).to_have_text("1 of 5")
    page.select_option("#level", "")
    for menu, choice, rule in [
        ("#harm", "memory corruption", "use-after-free"),
        ("#confidence", "medium", "null-deref"),
        ("#allocation", "an allocation fails", "unchecked-alloc"),
    ]:
        page.select_option(menu, choice)
        expect(items.locator(".rule")).to_have_text([rule])
        page.select_option(menu, "")
    expect(page.locator("#heading")).to_contain_text("only if an allocation fails")
    page.keyboard.press("Escape")


def stepping(page: Page) -> None:
    page.locator(".item", has_text="use-after-free").click()
    position, marked = page.locator("#position"), page.locator(".row.current mark")
    for key, step, token in [
        ("ArrowLeft", 1, "malloc"),
        ("ArrowRight", 2, "finish"),
        ("ArrowRight", 3, "failed"),
        ("End", 5, "*"),
        ("ArrowRight", 5, "*"),
        ("ArrowLeft", 4, "free"),
        ("Home", 1, "malloc"),
    ]:
        page.keyboard.press(key)
        expect(position).to_have_text(f"Step {step} of 5")
        expect(marked).to_have_text(token)
        expect(page.locator("#path [aria-current]")).to_be_in_viewport()
    expect(page.locator(".frame h3 b")).to_have_text(["run", "finish", "run"])

    link = page.url
    page.keyboard.press("j")
    expect(page.locator("#heading .rule")).to_have_text("null-deref")
    page.keyboard.press("k")
    expect(page.locator("#heading .rule")).to_have_text("use-after-free")
    page.goto("about:blank")
    page.goto(link)
    expect(page.locator("#heading .rule")).to_have_text("use-after-free")

    rows = page.locator(".row").count()
    page.get_by_title("Show earlier lines").first.click()
    assert page.locator(".row").count() > rows


def hostile_text(page: Page) -> None:
    page.locator(".item", has_text="null-deref").click()
    for part in ["#heading h2", "#steps", "#help", "#path .lines", "#list"]:
        expect(page.locator(part)).to_contain_text(HOSTILE)
    expect(page.locator(".frame h3")).to_contain_text("<b>é #1.c")
    page.click("#show-notices")
    expect(page.locator("#notices")).to_contain_text(HOSTILE)
    page.keyboard.press("Escape")
    expect(page.locator("img")).to_have_count(0)


def themes(page: Page) -> None:
    light, dark = "rgb(244, 245, 247)", "rgb(16, 19, 24)"
    expect(page.locator("body")).to_have_css("background-color", light)
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", dark)
    page.keyboard.press("t")
    expect(page.locator("body")).to_have_css("background-color", light)


def main() -> None:
    report, empty = (Path(argument).resolve().as_uri() for argument in sys.argv[1:])
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert chromium, "install chromium, or name it in CHROMIUM"
    expect.set_options(timeout=60_000)
    faults: list[str] = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda message: faults.append(message.text))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on(
            "request",
            lambda request: None if request.is_navigation_request() else faults.append(request.url),
        )
        page.goto(report)
        for check in (filters, stepping, hostile_text, themes):
            check(page)
        page.goto(empty)
        expect(page.locator("#path")).to_have_text("Nothing to report.")
    assert not faults, faults


if __name__ == "__main__":
    main()
