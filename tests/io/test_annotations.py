import numpy as np
import pandas as pd
import pytest

EDGES = "from,to,n\nAnn,007,1\n007,NA,2\n"
NODES = "name,club,age\nNA,NA,31\nAnn,red,4.5\n007,blue,22\n"


@pytest.fixture
def annotate(read, tmp_path):
    def read_both(nodes, edges=EDGES):
        (tmp_path / "nodes.csv").write_text(nodes, encoding="utf-8")
        return read(edges, nodes=tmp_path / "nodes.csv")

    return read_both


@pytest.mark.parametrize(
    "text",
    [
        NODES,
        NODES.replace(",", ";").replace(".", ","),
        "Members,,\n\n" + NODES,
        "Who,,Details\n" + NODES,
        NODES + "Total,,57.5\n",
        NODES + "Ann,red,4.5\n",
        NODES.replace("name,", ","),
        NODES.replace("name,", ""),
        "age,club,person\n31,NA,NA\n4.5,red,Ann\n22,blue,007\n",
    ],
)
def test_annotations_are_joined_by_name(annotate, text):
    g = annotate(text)
    assert list(g.vp.name) == ["Ann", "007", "NA"]
    assert list(g.vp.club) == ["red", "blue", "NA"]
    assert g.vp.age.a.tolist() == [4.5, 22, 31]


def test_nodes_on_one_side_only_are_reported(annotate):
    g = annotate(NODES.replace("007", "Zoe"))
    assert list(g.vp.name) == ["Ann", "007", "NA", "Zoe"]
    assert list(g.vp.club) == ["red", "", "NA", "blue"]
    assert np.isnan(g.vp.age[1])
    assert "Added 1 node" in g.gp.reading
    assert "No annotations for 1 node, such as '007'" in g.gp.reading


def test_a_bare_list_adds_nodes(annotate):
    g = annotate("name\nNew York\nSan José\nRome\n", "New York,Rome,1\n")
    assert list(g.vp.name) == ["New York", "Rome", "San José"]


def test_row_numbers_are_not_mistaken_for_numbered_nodes(annotate):
    g = annotate(",id,club\n0,2,c\n1,0,a\n2,1,b\n", "from,to\n0,1\n1,2\n")
    assert list(g.vp.club) == ["a", "b", "c"]


def test_a_frame_may_hold_the_names_in_its_index(read):
    g = read(EDGES, nodes=pd.DataFrame({"size": [3, 1, 2]}, index=["NA", "Ann", "007"]))
    assert g.vp["size"].a.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NODES + "Ann,blue,4.5\n", "nodes.csv: line 3 and line 5 both describe 'Ann'"),
        ("name,club\nZoe,red\n", "nodes.csv: none of its columns .* such as 'Ann'"),
    ],
)
def test_faults_are_named(annotate, text, message):
    with pytest.raises(ValueError, match=message):
        annotate(text)
