"""The HTML report of graphs, in Chromium with its network switched off. `test_report_streets.py` has that of maps."""

import csv
import io
from itertools import combinations, pairwise
from pathlib import Path

import pytest
from conftest import overflow
from report_page import Page
from selenium.webdriver.common.by import By

KITE = "ab ac ad af bd be bg cd cf de df dg eg fg fh gh hi ij"


def table(text):
    return list(csv.reader(io.StringIO(text)))[1:]


def test_the_table_sorts_searches_and_pages(betwixt, browser):
    betwixt("generate barabasi-albert --nodes 300 --attach 2 -o g.txt")
    names = [row[0] for row in table(betwixt("run g.txt --report report.html"))]
    page = Page(browser)
    assert page.names() == names[:20]
    page["#next"].click()
    assert (page.names(), page["#count"].text) == (names[20:40], "21\N{EN DASH}40 of 300")
    page["#by-name button"].click()
    assert page.names() == [str(node) for node in range(20)]
    page["#by-name button"].click()
    page["#search"].send_keys("29")
    assert page.names() == ["29", *map(str, range(299, 289, -1)), "229", "129"]
    page["#search"].send_keys("x")
    assert (page.names(), page["#count"].text) == ([], "No match")


def test_every_node_is_in_the_histogram_and_the_stages_are_in_a_closed_section(betwixt, browser):
    Path("g.txt").write_text("a b\nb c\nc d\nd e\n")
    betwixt("run g.txt --report report.html")
    page = Page(browser)
    bins = [bar.get_attribute("title") for bar in browser.find_elements(By.CLASS_NAME, "bin")]
    assert [title for title in bins if not title.startswith("0 ")] == [
        "2 nodes: 0",
        "2 nodes: from 2.51 to under 3.16",
        "1 node: from 3.98 to under 5.01",
    ]
    assert not any(word in page["body"].text for word in ["simd", "reduce", "pivots"])
    page["summary"].click()
    stages = page["#times"].text.split()
    assert (stages[0], stages[-3], "simd" in page["#facts"].text) == ("read", "write", True)


def test_a_map_puts_each_node_at_its_coordinates(betwixt, browser):
    Path("g.txt").write_text("west hub\nhub east\nhub north\nhub south\n")
    Path("places.csv").write_text("node,x,y\nhub,0,0\nwest,-900,0\neast,900,0\nnorth,0,900\nsouth,0,-900\n")
    betwixt("run g.txt --coordinates places.csv --report report.html")
    page = Page(browser)
    assert page.pixels()[1] > 50
    reach = min(page["canvas"].size.values()) // 2 - page.MARGIN
    assert page.point_at(0, 0) == "hub\nrank 1 of 5\nBetweenness\n6"
    assert page.point_at(0, -reach).startswith("north\n")
    assert page.point_at(reach, 0).startswith("east\n")
    # Nothing says what unit these places are in.
    assert not page["#scale"].is_displayed()


def test_edge_scores_and_a_graph_of_zeros_are_drawn(betwixt, browser):
    Path("g.txt").write_text("a b\nb c\nc a\n")
    betwixt("run g.txt --report report.html")
    drawn, top = Page(browser).pixels()
    assert (drawn > 500, top) == (True, 0)
    betwixt("run g.txt --edges --directed --report report.html")
    page = Page(browser)
    assert page.pixels()[1] > 500
    page["#rows tr"].click()
    assert page["#tip"].text == "a → b\nrank 1 of 3\nBetweenness\n3"


def test_a_dense_graph_shows_its_top_nodes_and_few_of_their_edges(betwixt, browser):
    # A clique of 60, each with a leaf.
    edges = [*combinations(range(60), 2), *((node, f"leaf{node}") for node in range(60))]
    Path("g.txt").write_text("".join(f"{u} {v}\n" for u, v in edges))
    betwixt("run g.txt --report report.html")
    page = Page(browser)
    assert page["#picture-caption"].text.startswith("Showing 40 of 120 nodes and 64 of 1,830 edges")
    page["#search"].send_keys("leaf7")
    page["#rows tr"].click()
    assert "not in the picture" in page["#tip"].text


def test_each_measure_has_its_own_ranking(betwixt, browser):
    # Krackhardt's kite: h is most between, while f and g are closest to all, with distances that add up to 14.
    Path("g.txt").write_text("".join(f"{u} {v}\n" for u, v in KITE.split()))
    betwixt("run g.txt --measure betweenness,closeness --report report.html")
    page = Page(browser)
    assert (page.names()[0], page.scores()[0], page["#radii"].is_displayed()) == ("h", "14", False)
    page.choose("Closeness")
    assert (page.names()[:2], page.scores()[0], page["#legend-title"].text) == (["f", "g"], "0.07143", "Closeness")


def test_names_stay_text(betwixt, browser):
    names = ["</script><script>window.ran=1</script>", "<!--<script>", "<img src=x onerror=window.ran=1>", "/*SCRIPT*/"]
    with open("<b>.csv", "w", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *pairwise(names)])
    betwixt("run <b>.csv --report report.html")
    page = Page(browser)
    page["#rows tr"].click()
    assert (sorted(page.names()), page["h1"].text) == (sorted(names), "<b>.csv")
    assert page["#tip"].text.startswith(names[1])
    assert browser.execute_script("return [window.ran, document.images.length]") == [None, 0]


def test_on_a_phone_long_names_leave_the_score_on_the_screen(betwixt, phone):
    names = [letter * 90 for letter in "abcd"]
    Path("g.txt").write_text("".join(f"{u} {v}\n" for u, v in pairwise(names)))
    betwixt("run g.txt --edges --report report.html")
    page = Page(phone)
    page["summary"].click()
    score = phone.execute_script("return document.querySelector('.score').getBoundingClientRect().toJSON()")
    assert (page.scores()[0], overflow(phone)) == ("4", 0)
    assert score["right"] <= 390


@pytest.mark.parametrize(("nodes", "flags", "is_whole"), [(156_000, "", True), (420_000, "--edges", False)])
def test_a_large_map_stays_under_10_mb_and_works(betwixt, browser, nodes, flags, is_whole):
    # A comb: as many rows and marks as a city, and a tree, whose scores cost nothing.
    Path("g.txt").write_text("".join(f"{node} {node - (1 if node % 500 else 500)}\n" for node in range(1, nodes)))
    Path("places.csv").write_text("node,x,y\n" + "".join(f"{n},{n % 500},{n // 500}\n" for n in range(nodes)))
    rows = table(betwixt(f"run g.txt {flags} --coordinates places.csv --report report.html"))
    assert Path("report.html").stat().st_size < 10_000_000
    page = Page(browser)
    assert page.pixels()[0] > 60_000
    assert ("only the highest" not in page["#count"].text) == is_whole
    assert page.scores()[0] == f"{int(rows[0][-1]):,}"
    wanted = rows[30_000][0]
    page["#search"].send_keys(wanted)
    page["#rows tr"].click()
    page.painted()
    assert wanted in page["#tip"].text
