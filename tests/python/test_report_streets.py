"""The HTML report of street maps, in Chromium with its network switched off."""

import json
import math
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pytest
from conftest import overflow
from report_page import Page
from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.keys import Keys

# A town at 60° north, in metres east and north of its middle. High Street has three pieces, of 400, 200 and 400 m.
#
#                    ┌─────● 500
#          Mill Lane │
#     ●────────●─────●────────●  High Street
#   -500       │    100      500
#              │ Quai Noël
#              ● -500
TOWN = [
    ("High Street", [(-500, 0), (-100, 0)]),
    ("High Street", [(-100, 0), (100, 0), (500, 0)]),
    ("Mill Lane", [(100, 0), (100, 500), (300, 500)]),
    ("Quai Noël", [(-100, 0), (-100, -500)]),
]
METRES_PER_DEGREE = math.radians(6_371_009)


def lon_lat(east, north):
    return 10 + 2 * east / METRES_PER_DEGREE, 60 + north / METRES_PER_DEGREE


def write_osm(streets):
    places = list(dict.fromkeys(place for _, line in streets for place in line))
    xml = ['<osm version="0.6">']
    for number, place in enumerate(places, 1):
        xml.append('<node id="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(number, *lon_lat(*place)))
    for number, (name, line) in enumerate(streets, 1):
        nodes = "".join(f'<nd ref="{places.index(place) + 1}"/>' for place in line)
        tags = f'<tag k="highway" v="residential"/><tag k="name" v={quoteattr(name)}/>'
        xml.append(f'<way id="{number}">{nodes}{tags}</way>')
    Path("town.osm").write_text("\n".join([*xml, "</osm>"]))


def write_web_mercator(streets, heading):
    def projected(place):
        lon, lat = map(math.radians, lon_lat(*place))
        return [6_378_137 * lon, 6_378_137 * math.asinh(math.tan(lat))]

    def feature(name, line):
        geometry = {"type": "LineString", "coordinates": list(map(projected, line))}
        return {"type": "Feature", "properties": {"town_name": "Ås", heading: name}, "geometry": geometry}

    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    layer = {"type": "FeatureCollection", "crs": crs, "features": [feature(*street) for street in streets]}
    Path("town.geojson").write_text(json.dumps(layer))


def point_at(page, east, north):
    """The details at a place of the town, which is found by the scale bar alone."""
    metres = page.metres_per_pixel()
    return page.point_at(round(east / metres), round(-north / metres))


def test_a_street_ranks_once_by_its_highest_piece_with_both_directions_together(betwixt, browser):
    write_osm(TOWN)
    betwixt("run town.osm --edges --report report.html")
    page = Page(browser)
    # The middle piece parts three junctions from three, and each other piece one from five. Pairs count both ways.
    assert (page.names(), page.scores()) == (["High Street", "Mill Lane", "Quai Noël"], ["18", "10", "10"])
    assert page.texts("#rows small")[:2] == ["residential · 1 km", "residential · 700 m"]
    assert "OpenStreetMap contributors" in page["#attribution"].text
    page["#search"].send_keys("noel")
    assert page.names() == ["Quai Noël"]


@pytest.mark.parametrize("file", ["town.osm", "town.geojson"])
def test_a_street_lies_in_its_true_shape_where_the_scale_bar_says(betwixt, browser, file):
    write_osm(TOWN)
    write_web_mercator(TOWN, "ST_NAME")
    betwixt(f"run {file} --edges --report report.html")
    page = Page(browser)
    assert point_at(page, 100, 495).startswith("Mill Lane\n")
    # Half way along a straight line between its ends, there is nothing.
    assert point_at(page, 200, 250) == ""
    assert point_at(page, -490, 0).startswith("High Street\n")
    assert "between Quai Noël and Mill Lane" in point_at(page, 0, 0)


def test_streets_of_one_name_are_apart_only_if_they_lie_far_apart(betwixt, browser):
    across_a_gap = ("High Street", [(560, 0), (800, 0)])
    in_the_next_village = ("High Street", [(3000, 0), (3050, 0)])
    write_osm([*TOWN, across_a_gap, in_the_next_village])
    betwixt("run town.osm --edges --report report.html")
    page = Page(browser)
    page["#search"].send_keys("high")
    assert page.texts("#rows small") == ["residential · 1.24 km", "residential · 50 m"]


def test_a_layer_with_no_names_goes_by_its_lines(betwixt, browser):
    write_web_mercator(TOWN, "surface")
    betwixt("run town.geojson --edges --report report.html")
    page = Page(browser)
    assert (page.names()[0], page.scores(), page["#attribution"].text) == ("Line 1", ["9", "5", "5", "5"], "")


def test_a_junction_goes_by_its_streets_and_each_measure_and_radius_can_be_chosen(betwixt, browser):
    write_osm(TOWN)
    betwixt("run town.osm --network walk --measure betweenness,reach --cutoff 450,inf --report report.html")
    page = Page(browser)
    assert page["#legend-title"].text == "Betweenness within 450 m"
    page.choose("No limit")
    # Either crossing parts the other five junctions into 1, 1 and 3.
    crossings = {f"High Street \N{MULTIPLICATION SIGN} {name}" for name in ["Mill Lane", "Quai Noël"]}
    assert (set(page.names()[:2]), page.scores()[:3]) == (crossings, ["7", "7", "0"])
    page.choose("Reach")
    assert page.scores() == ["5"] * 6
    page.choose("450 m")
    assert (page["#legend-title"].text, page.scores()) == ("Reach within 450 m", ["2", "2", "1", "1", "0", "0"])
    assert page.texts("#legend div")[0] == "0"


def test_what_has_no_name_goes_by_the_streets_nearby(betwixt, browser):
    # Three lanes meet at the east end of High Street, and three more at the end of one of them.
    lanes = [[(500, 0), (600, 0)], [(500, 0), (500, -100)], [(600, 0), (600, 100)], [(600, 0), (700, 0)]]
    write_osm([*TOWN, *(("", lane) for lane in lanes)])
    betwixt("run town.osm --report report.html")
    page = Page(browser)
    assert {"High Street", "Near High Street"} < set(page.names()[:4])
    assert page.texts("#rows small")[0] == "near Mill Lane"
    betwixt("run town.osm --edges --report report.html")
    page = Page(browser)
    assert (page.names()[1], page.texts("#rows small")[1]) == ("Unnamed (residential)", "at High Street · 100 m")


def test_a_radius_of_travel_time_is_in_minutes(betwixt, browser):
    write_osm(TOWN)
    betwixt("run town.osm --weight time --edges --cutoff 45,300 --report report.html")
    assert Page(browser).texts("#radii button") == ["45 s", "5 min"]


def test_the_wheel_keys_and_dragging_move_the_map(betwixt, browser):
    write_osm(TOWN)
    betwixt("run town.osm --edges --report report.html")
    page = Page(browser)
    whole = page.metres_per_pixel()
    page["canvas"].send_keys("+")
    assert page.metres_per_pixel() == pytest.approx(whole / 2, rel=0.01)
    page["canvas"].send_keys(Keys.ARROW_UP)
    assert page.point_at(0, 80).startswith("High Street")
    ActionChains(browser, duration=0).drag_and_drop_by_offset(page["canvas"], 0, -200).perform()
    assert (page.point_at(0, 80), page.point_at(0, -120)[:11]) == ("", "High Street")
    page["canvas"].send_keys("0")
    ActionChains(browser).scroll_from_origin(ScrollOrigin.from_element(page["canvas"]), 0, -600).perform()
    page.painted()
    assert page.metres_per_pixel() == pytest.approx(whole / 4, rel=0.01)


def test_on_a_phone_a_tap_names_a_street_and_a_pinch_zooms(betwixt, phone):
    write_osm(TOWN)
    betwixt("run town.osm --edges --cutoff 400,800,1600,5000,inf --report report.html")
    page = Page(phone)
    box = page["canvas"].rect
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def touch(kind, *offsets):
        points = [{"x": x + offset, "y": y, "id": finger} for finger, offset in enumerate(offsets)]
        phone.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch("touchStart", 0)
    touch("touchEnd")
    assert (page["#tip"].text.split("\n")[0], page.texts(".chosen .name span")) == ("High Street", ["High Street"])
    whole = page.metres_per_pixel()
    touch("touchStart", -30, 30)
    touch("touchMove", -90, 90)
    touch("touchEnd")
    page.painted()
    assert (page.metres_per_pixel(), overflow(phone)) == (pytest.approx(whole / 3, rel=0.01), 0)


def test_a_streets_name_stays_text(betwixt, browser):
    names = ["</script><script>window.ran=1</script>", "<img src=x onerror=window.ran=1>", "'); DROP TABLE streets;--"]
    write_osm([(name, line) for name, (_, line) in zip([names[0], *names], TOWN, strict=True)])
    betwixt("run town.osm --edges --report report.html")
    page = Page(browser)
    page["#rows tr"].click()
    assert page.names() == names
    assert f"between {names[2]} and {names[1]}" in page["#tip"].text
    assert browser.execute_script("return [window.ran, document.images.length]") == [None, 0]
