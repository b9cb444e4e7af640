"""A page under Playwright, with no network, and what every page must satisfy."""

from contextlib import contextmanager
from pathlib import Path

DESKTOP, PHONE = (1280, 900), (390, 740)
NEXT_FRAME = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
# Whatever reaches past the page's edge. On screen, a wide table may scroll in its own box, and a formula may not.
OVERFLOWING = """() => {
  const width = document.documentElement.clientWidth;
  const scrolls = (node) => node && getComputedStyle(node).overflowX === "auto";
  const found = [...document.querySelectorAll("body :not(svg *, math *)")].filter((node) => {
    const { left, right } = node.getBoundingClientRect();
    const isExcused = scrolls(node.parentElement.closest(".scrolls")) && !node.closest("math");
    return (left < -1 || right > width + 1) && !isExcused;
  });
  if (document.documentElement.scrollWidth > width) found.push(document.documentElement);
  return found.map((node) => `${node.tagName} ${node.textContent.trim().slice(0, 60)}`);
}"""


@contextmanager
def offline_page(browser):
    """A page that must end with nothing in its console, and without having asked for anything but our files."""
    context = browser.new_context(offline=True)
    context.set_default_timeout(60_000)
    page, complaints = context.new_page(), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or complaints.append(request.url))
    try:
        yield page
    finally:
        context.close()
    assert complaints == []


def visit(page, path, size=DESKTOP, fragment=""):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.goto("about:blank")  # a file that was written again under the same name must be read again
    page.goto(Path(path).resolve().as_uri() + fragment)
    return page


def settle(page):
    page.evaluate(NEXT_FRAME)


def overflowing(page):
    return page.evaluate(OVERFLOWING)
