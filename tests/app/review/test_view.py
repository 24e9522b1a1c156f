import pytest

from isoline.review.view import View


@pytest.fixture
def view():
    return View(1000, (4, 1, 7))


def test_the_range_stays_within_the_recording(view):
    view.set_range(900, 1200)
    assert view.range_s == (700, 1000)
    view.zoom(1e-6, 850)
    assert view.range_s == (845, 855)
    view.zoom(1e6)
    assert view.range_s == (0, 1000)


def test_the_trends_and_the_strip_follow_only_a_cursor_that_leaves_them(view):
    view.set_range(0, 100)
    view.set_cursor(8)
    assert (view.range_s, view.strip_s) == ((0, 100), (0, 10))
    view.set_cursor(500)
    assert (view.range_s, view.strip_s) == ((450, 550), (495, 505))


def test_a_selection_grows_from_its_anchor_and_goes_when_the_cursor_leaves(view):
    view.set_cursor(300)
    view.start_selection()
    view.set_cursor(200)
    view.end_selection()
    view.set_cursor(250)
    assert view.selection == (200, 300)
    view.set_cursor(301)
    assert view.selection is None


def test_a_hidden_lead_takes_the_place_of_the_active_one(view):
    view.activate(9)
    assert (view.leads, view.lead) == ((1, 7, 9), 9)
    view.show_leads(())
    assert view.leads == (1, 7, 9)
