"""A report, open in the browser."""

from pathlib import Path

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait


class Page:
    # The pixels that a small picture keeps clear on each side.
    MARGIN = 50

    def __init__(self, browser, name="report.html"):
        self.browser = browser
        browser.get(Path(name).resolve().as_uri())
        self.painted()

    def __getitem__(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def painted(self):
        WebDriverWait(self.browser, 60, 0.05).until(lambda _: self["canvas"].get_attribute("aria-busy") == "false")
        # A script error, or anything that the page tried to fetch, would be logged.
        assert self.browser.get_log("browser") == []

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(found => found.textContent)"
        return self.browser.execute_script(script, selector)

    def names(self):
        return self.texts("#rows .name span")

    def scores(self):
        return self.texts("#rows .score")

    def choose(self, title):
        """Presses the button of a measure or a radius."""
        self.browser.find_element(By.XPATH, f"//fieldset/button[.='{title}']").click()
        self.painted()

    def point_at(self, x, y):
        """Moves the mouse so many pixels right of the picture's middle and below it, and returns the details there."""
        ActionChains(self.browser, duration=0).move_to_element_with_offset(self["canvas"], x, y).perform()
        return self["#tip"].text

    def metres_per_pixel(self):
        """By the scale bar."""
        number, unit = self["#scale"].text.split()
        return float(number) * {"m": 1, "km": 1000}[unit] / float(self["#scale"].value_of_css_property("width")[:-2])

    def pixels(self):
        """How many pixels of the picture are drawn, and how many of those have the legend's colour of the top class."""
        return self.browser.execute_script("""
            const canvas = document.querySelector("canvas");
            const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            const hex = getComputedStyle(canvas).getPropertyValue("--classes").slice(-6);
            const colour = hex.match(/../g).map(pair => parseInt(pair, 16));
            let drawn = 0, top = 0;
            for (let at = 0; at < data.length; at += 4) {
                drawn += data[at + 3] > 0;
                top += data[at + 3] > 200 && colour.every((value, channel) => Math.abs(data[at + channel] - value) < 8);
            }
            return [drawn, top];""")
