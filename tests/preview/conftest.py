"""One browser and one server, for all of the page's tests."""

import base64
import io
import threading

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys

from tests.browser import chromium, settled, until
from tests.support import encoded, photo
from vecart.preview.server import start_listening

_DROP = """
const files = new DataTransfer();
for (const [name, text] of arguments[0]) {
  files.items.add(new File([Uint8Array.from(atob(text), c => c.charCodeAt())], name));
}
document.body.dispatchEvent(new DragEvent("drop", {dataTransfer: files, bubbles: true}));
"""
# Thumbnails of every style would take most of each test's time.
_THUMBNAILS = "*/thumbnails/*"
_QUICK = b'style = "mosaic"\ncells = 60\n'


class Page:
    def __init__(self, browser):
        self.browser, self.run = browser, browser.execute_script

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def value(self, name):
        return self[name].get_property("value")

    def until(self, condition):
        return until(self.browser, condition)

    def settle(self):
        settled(self.browser)

    def enter(self, name, text):
        self[name].send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)

    def choose(self, value):
        self.all(f"label:has([value={value}])")[0].click()
        self.settle()

    def unfold(self):
        self.run("for (const fold of document.querySelectorAll('details')) fold.open = true")

    def drop(self, files):
        self.run(_DROP, [[name, base64.b64encode(data).decode()] for name, data in files.items()])

    def drag(self, name, start, end):
        """Between two places in an element, as shares of its sides."""
        width, height = (self[name].rect[side] for side in ("width", "height"))
        near, far = (np.rint((np.array(x) - 0.5) * (width, height)).tolist() for x in (start, end))
        actions = ActionChains(self.browser, 0).move_to_element_with_offset(self[name], *near)
        actions.click_and_hold().move_to_element_with_offset(self[name], *far).release().perform()

    def look_at(self, name):
        return np.asarray(Image.open(io.BytesIO(self[name].screenshot_as_png)).convert("RGB"))

    def block(self, *patterns):
        self.browser.execute_cdp_cmd("Network.enable", {})
        self.browser.execute_cdp_cmd("Network.setBlockedURLs", {"urls": patterns})

    @property
    def command(self):
        return self["command"].get_property("textContent")

    def wait_until_kept(self):
        self.until(lambda: self.run("return !('keeping' in document.body.dataset)"))

    def download(self, folder, start=None):
        """The path of the file that the button gives, or that `start` makes it give."""
        behavior = {"behavior": "allow", "downloadPath": str(folder)}
        self.browser.execute_cdp_cmd("Page.setDownloadBehavior", behavior)
        (start or self["download"].click)()
        return self.until(lambda: [x for x in folder.glob("[!.]*") if x.suffix != ".crdownload"])[0]

    def load(self, stored):
        """As if the tab had kept this from before, and the server nothing."""
        self.wait_until_kept()
        self.run("return fetch('/works', {method: 'DELETE'}).then(() => null)")
        self.run("sessionStorage.clear(); Object.assign(sessionStorage, arguments[0])", stored)
        self.browser.refresh()
        self.until(lambda: self.all("#width"))


@pytest.fixture(scope="session")
def running():
    # In this process and with no warm-up, so that only the kernels in use are loaded, and once.
    with start_listening(None, 0) as server, chromium() as browser:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = Page(browser)
        page.block(_THUMBNAILS, "*/drawings")
        browser.get(f"http://{server.host}:{server.port}/")
        page.until(lambda: page.all("#width"))
        page.drop({"cat.png": encoded(photo("chelsea", "RGB", 60)), "quick.toml": _QUICK})
        page.until(lambda: page["style-name"].text == "Mosaic")
        page.address = browser.current_url
        yield page, page.run("return {...sessionStorage}")
        server.shutdown()


@pytest.fixture
def page(running):
    """On a mosaic of the cat, in 60 tiles."""
    page, stored = running
    page.block(_THUMBNAILS)
    if page.browser.current_url != page.address:
        page.browser.get(page.address)
    page.browser.get_log("browser")
    page.load(stored)
    page.settle()
    yield page
    # The browser logs each refusal. Anything else is a script's error, or a file that is missing.
    logs = [entry["message"] for entry in page.browser.get_log("browser")]
    expected = "status of 409", "status of 422"
    assert [line for line in logs if not any(words in line for words in expected)] == []
