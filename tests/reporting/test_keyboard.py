"""The report works with the keys alone."""

import pytest
from plot.sample_states import AWKWARD_NAMES, SHAPES
from reporting.browser import SHIFT

import gt_wsbm as wsbm

pytestmark = pytest.mark.usefixtures("no_faults")

# All that looks like a control. The drawing's groups are one, within which the arrows move.
CONTROLS = """[...document.querySelectorAll(
    "a[href], button, input, select, summary, [role=button], [role=application]"
)].filter((it) => it.checkVisibility({visibilityProperty: true}) && !(it.dataset.stretch > 0))"""


def focused(page):
    return page.run("document.activeElement.dataset.key ?? document.activeElement.id")


def typed(page):
    return page.each("#search", "it.value")[0]


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("lodz", ["Łódź"]),
        ("TROMSO", ["Tromsø"]),
        ("cote d'ivoire", ["Côte d’Ivoire"]),
        ("niger", ["Niger", "Nigeria", AWKWARD_NAMES[0]]),
        ("no such node", []),
    ],
)
def test_the_search_forgives_accents_and_puts_exact_matches_first(page, state, query, found):
    page.search(query)
    groups = wsbm.groups(state).set_index("node")["level_0"][found]
    assert page.each("#matches bdi") == found
    assert page.each("#group-table tbody tr", "Number(it.dataset.row)") == list(groups.unique())


def test_the_search_box_takes_typing_and_editing(page):
    page.search("nigxer")
    assert typed(page) == "nigxer" and page.each("#found") == ["0 nodes found"]
    page.press("ArrowLeft", "ArrowLeft", "Backspace", "End", *"ia")
    assert typed(page) == "nigeria" and page.each("#matches bdi") == ["Nigeria"]
    page.press("Enter")
    assert page.each("#selection h3")[0] == "Nigeria" and focused(page) == "search"
    page.press("Escape")
    assert typed(page) == "" and page.each("#matches li, #members") == []
    page.press(*"+ -0", "Enter")
    assert typed(page) == "+ -0" and page.each("#circle.zoomed, #members") == []


@pytest.mark.parametrize("view", ["as opened", "a node found and chosen", "layers", "confidence"])
@pytest.mark.filterwarnings("ignore:.*chains")
def test_tab_visits_every_control_in_order_and_none_traps_it(page, write, state, view):
    if view == "a node found and chosen":
        page.search("niger")
        page.press("Enter")
        assert page.each("#matches button") and page.each("#members button")
    elif view == "layers":
        page.open(write(SHAPES["layered"]()))
    elif view == "confidence":
        page.open(write(state, posterior=wsbm.sample(state, samples=5, chains=2, seed=1)))

    count = page.run(f"{CONTROLS}.length")
    assert count > 40
    for order, modifiers in [(range(count), 0), (range(count)[::-1], SHIFT)]:
        page.run(f"{CONTROLS}[{order[0]}].focus()")
        visited = []
        for _ in order:
            visited.append(page.run(f"{CONTROLS}.indexOf(document.activeElement)"))
            page.press("Tab", modifiers=modifiers)
        assert visited == list(order)
        assert page.run(f"{CONTROLS}[{order[-1]}] !== document.activeElement")


def test_the_keys_work_a_menu_a_button_and_the_zoom(page):
    page.each("#level", "it.focus()")
    page.press("ArrowDown")
    assert len(page.each("#marks [data-stretch]")) == 2
    page.each("[data-zoom='+']", "it.focus()")
    page.press(" ")
    assert page.each("#circle.zoomed") != []
    page.press("0")
    assert page.each("#circle.zoomed") == []


def test_the_keyboard_reaches_groups_nodes_and_members_and_keeps_its_place(page, state):
    page.run("document.getElementById('weight').focus()")
    page.press("Tab", "ArrowRight", "Enter")
    assert focused(page) == "stretch 1"
    assert page.each("#marks [aria-pressed=true]", "it.dataset.key") == ["stretch 1"]
    page.press("Tab")
    first = page.each("#tooltip strong")
    page.press("ArrowRight", "Enter")
    assert focused(page) == "cursor" and first != page.each("#tooltip strong") != []
    assert page.each("#selection h3")[:1] == page.each("#tooltip strong")
    page.each("#members button", "it.focus()")
    member = focused(page)
    page.press("Enter")
    assert focused(page) == member
    assert page.each("#selection h3")[0] == state.g.vp.name[int(member.split()[1])]
    page.press("Escape")
    assert page.each("#members, #marks [aria-pressed=true]") == [] and focused(page) == "selection"
    page.each("#group-table [data-key=edges-sent]", "it.focus()")
    page.press("Enter")
    sent = sorted(wsbm.group_summary(state)["edges_sent"], reverse=True)
    assert page.numbers("group-table", "edges-sent") == sent and focused(page) == "edges-sent"
