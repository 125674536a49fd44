"""Tables that could be read in several ways: the right reading wins, or the error offers it."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm
from gt_wsbm.io.export import write_csv

pytestmark = pytest.mark.filterwarnings("ignore:.*rows repeat a pair")


def random_pairs(seed, rows=300, nodes=40, distinct=True):
    rng = np.random.default_rng(seed)
    pairs = 100 + np.argwhere(~np.eye(nodes, dtype=bool))
    return rng, *pairs[rng.choice(len(pairs), rows, replace=not distinct)].T


def text(header=True, **columns):
    return pd.DataFrame(columns).to_csv(index=False, header=header)


def rows(*columns):
    return [(str(i), str(j), *rest) for i, j, *rest in zip(*columns, strict=True)]


@pytest.mark.parametrize("seed", range(3))
class TestEnds:
    @pytest.mark.parametrize("start", [20, 1_400_000_000])
    def test_a_clock_comes_first(self, read, edges, seed, start):
        rng, i, j = random_pairs(seed, 2000, distinct=False)
        t = start + 20 * np.sort(rng.integers(900, size=len(i)))
        roles = np.array(list("pqr"))
        for extra in ({}, {"a": roles[i % 3], "b": roles[j % 3]}, {"a": i % 4, "b": j % 4}):
            assert edges(read(text(False, t=t, i=i, j=j, **extra))) == rows(i, j)

    def test_counts_that_look_like_nodes_do_not_displace_them(self, read, edges, seed):
        rng, i, j = random_pairs(seed)
        order, n = np.argsort(i), rng.integers(100, 140, len(i))
        for source in (i, i + 1000):
            assert edges(read(text(False, i=source[order], j=j[order], n=n))) == rows(
                source[order], j[order], n
            )

    def test_towns_win_over_their_regions_and_codes_change_nothing(self, read, edges, seed):
        rng, i, j = random_pairs(seed)
        n = rng.integers(1, 9, len(i))
        table = text(
            origin_state=[f"s{k % 5}" for k in i],
            dest_state=[f"s{k % 5}" for k in j],
            origin_town=i,
            dest_town=j,
            origin_town_code=[f"c{k}" for k in i],
            dest_town_code=[f"c{k}" for k in j],
            trips=n,
        )
        g = read(table)
        assert (g.num_vertices(), g.ep.trips.a.tolist()) == (40, n.tolist())

    def test_users_and_films_are_never_merged_in_silence(self, read, seed):
        rng = np.random.default_rng(seed)
        user, film = 1 + np.argwhere(rng.random((30, 50)) < 0.4).T
        columns = {"userId": user, "movieId": film, "stars": rng.integers(1, 6, len(user))}
        g = read(text(**columns))
        assert (g.num_vertices(), list(g.gp.side_titles)) == (80, ["userId", "movieId"])
        assert read(text(**columns), unipartite=True).num_vertices() == 50
        with pytest.raises(ValueError, match="give --bipartite or --unipartite"):
            read(text(False, **columns))
        assert read(text(False, **columns), bipartite=True).num_vertices() == 80


def test_a_doubt_shows_the_rows_and_options_that_work(read, edges):
    _, i, j = random_pairs(0)
    k, m = np.roll(i, 1), np.roll(j, 1)
    table = text(day=7, x=8, from_home=i, to_home=j, from_work=k, to_work=m)
    with pytest.raises(ValueError, match="give --source and --target") as error:
        read(table)
    assert "--source from_home --target to_home" in str(error.value)
    assert "--source from_work --target to_work" in str(error.value)
    assert f"'7', '8', '{i[0]}', '{j[0]}', '{k[0]}', '{m[0]}'" in str(error.value)
    assert edges(read(table, source="from_work", target="to_work", weight=[])) == rows(k, m)


def test_lists_of_neighbours_are_not_taken_for_matrices(read):
    graph = nx.karate_club_graph()
    listing = "\n".join(nx.generate_adjlist(graph))
    with pytest.raises(ValueError, match="--format adjlist"):
        read(listing)
    assert read(listing, format="adjlist").num_edges() == graph.number_of_edges()


@pytest.mark.parametrize("padding", ["", "NA", "0"])
def test_nominations_of_a_survey_are_no_matrix(read, edges, padding):
    named = {i: [1 + (i + 3 * k) % 20 for k in range(1 + i * i % 7 % 5)] for i in range(1, 21)}
    lines = (",".join(map(str, [i, *js, *[padding] * (5 - len(js))])) for i, js in named.items())
    survey = "\n".join(["id,first,second,third,fourth,fifth", *lines])
    with pytest.raises(ValueError, match="--format adjlist"):
        read(survey)
    expected = [(str(i), str(j)) for i in named for j in named[i]]
    assert edges(read(survey, format="adjlist", directed=True)) == expected


def test_ends_after_columns_of_fractions_are_no_cells_of_a_matrix(read, edges):
    rng, i, j = random_pairs(1)
    table = text(onset=rng.random(300), offset=rng.random(300), who=i, whom=j)
    with pytest.raises(ValueError, match="--format edges or --format matrix"):
        read(table)
    assert edges(read(table, format="edges", weight=[])) == rows(i, j)


def test_a_sample_of_ratings_is_too_sparse_for_loops_but_still_doubted(read):
    rng = np.random.default_rng(0)
    user, film = rng.integers(1, 900, (2, 500))
    stars = rng.choice([1, 2, 3, 4, 4, 5, 5], 500)
    with pytest.raises(ValueError, match="give --bipartite or --unipartite"):
        read(text(False, i=user, j=film, n=stars))
    assert "sides" not in read(text(False, i=user, j=film, n=6 - stars)).gp


def test_a_table_of_nodes_is_no_network(read):
    table = text(site=[f"s{i}" for i in range(12)], region=list("xyz") * 4, area=range(5, 29, 2))
    with pytest.raises(ValueError, match="it may list nodes, not edges"):
        read(table)
    with pytest.raises(ValueError, match="each 'site' has a single 'region'"):
        read(table + table.partition("\n")[2])
    assert read(table, source="site").num_edges() == 12


def test_four_columns_of_like_counts_are_doubted(read):
    counts = pd.DataFrame(np.random.default_rng(0).poisson(20, (30, 4)), columns=list("pqrs"))
    with pytest.raises(ValueError, match="--format edges or --format matrix"):
        read(counts.to_csv(index=False))


def test_series_of_many_lengths_are_no_matrix(read):
    rng = np.random.default_rng(0)
    series = (",".join(map(str, [f"n{i}", *rng.random(rng.integers(1, 20))])) for i in range(20))
    with pytest.raises(ValueError, match="has several readings"):
        read("\n".join(series))


def test_a_header_of_words_is_known_by_a_usual_one(read):
    games = "".join(f"2020-01-0{day},t{day % 4},t{(day + 1) % 4}\n" for day in range(1, 9))
    assert read("date,home,away\n" + games).num_vertices() == 4


def test_steps_of_a_log_are_no_weights(read):
    _, i, j = random_pairs(2, 200, 8, distinct=False)
    assert list(read(text(False, i=i, j=j, step=range(200))).gp.weights) == []
    assert list(read("from,to,time\na,b,0\na,b,2\nb,c,1\n").gp.weights) == []


class TestWeights:
    rng, i, j = random_pairs(4)
    km = rng.lognormal(size=len(i))

    @pytest.mark.parametrize(
        ("name", "values"),
        [
            ("time", np.cumsum(rng.integers(5, size=len(i)))),
            ("floor", i % 6),
            ("gdp", np.sqrt(j)),
            ("approved", rng.integers(2, size=len(i))),
            ("version", np.full(len(i), 3)),
            ("p_val", rng.random(len(i))),
            ("created", 1.4e9 + 1e6 * rng.random(len(i))),
        ],
    )
    def test_what_does_not_measure_the_edge_is_left_out(self, read, name, values):
        table = text(source=self.i, target=self.j, **{name: values}, km=self.km)
        assert list(read(table).gp.weights) == ["km"]
        assert list(read(table, weight=name).gp.weights) == [name]

    def test_a_duration_is_a_weight(self, read):
        assert list(read(text(source=self.i, target=self.j, time=self.km)).gp.weights) == ["time"]

    @pytest.mark.parametrize("names", [list("abcde"), ["V3", "V4"]])
    def test_many_or_unnamed_columns_are_not_evident(self, read, names):
        more = {name: np.roll(self.km, k) for k, name in enumerate(names)}
        table = pd.DataFrame({"source": self.i, "target": self.j, **more})
        with pytest.raises(
            ValueError, match=f"(?s)not evident.*--weight {names[1]} .*--unweighted"
        ):
            read(table.to_csv(index=False))
        with pytest.warns(UserWarning, match="no weights were chosen"):
            assert list(wsbm.as_graph(table).gp.weights) == []


class TestRepeats:
    rng, i, j = random_pairs(5, 400, 8, distinct=False)
    events = pd.DataFrame({"sender": i, "receiver": j, "kb": rng.random(400), "unit": "x"})

    @pytest.mark.parametrize("how", ["count", "sum", "mean"])
    @pytest.mark.parametrize("directed", [True, False])
    def test_rows_are_merged_as_pandas_groups_them(self, edges, how, directed):
        ends = self.events[["sender", "receiver"]].to_numpy()
        ends = ends if directed else np.sort(ends)
        expected = self.events.kb.groupby(list(ends.T)).agg(how)
        g = wsbm.as_graph(self.events, directed, repeats=how)
        assert edges(g) == [(str(s), str(t), value) for (s, t), value in expected.items()]
        assert set(g.ep.unit) == {"x"}

    @pytest.mark.filterwarnings("error")
    def test_the_warning_names_the_remedy_until_one_is_chosen(self):
        with pytest.warns(UserWarning, match="of 400 rows repeat a pair.*--repeats count"):
            wsbm.as_graph(self.events.drop(columns="kb"))
        assert wsbm.as_graph(self.events, repeats="keep").num_edges() == 400

    def test_missing_values_are_passed_over(self, read, edges):
        g = read("from,to,n\na,b,\na,b,3\nb,c,\n", repeats="sum")
        assert edges(g) == [("a", "b", 3), ("b", "c", None)]

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"repeats": "sum", "weight": []}, "try --repeats count"),
            ({"repeats": "mean", "weight": "unit"}, "needs numbers"),
            ({"repeats": "count", "weight": "kb"}, "replaces --weight"),
            ({"repeats": "max"}, "repeats must be one of"),
        ],
    )
    def test_what_cannot_be_merged(self, options, message):
        with pytest.raises(ValueError, match=message):
            wsbm.as_graph(self.events, **options)


class TestMatrices:
    flows = np.random.default_rng(6).lognormal(size=(6, 6)).round(3)

    @pytest.mark.parametrize("names", [None, ["region", "sector"]])
    def test_labels_on_two_levels_are_joined(self, read, edges, names):
        index = pd.MultiIndex.from_product([["north", "south"], list("xyz")], names=names)
        labels = [" ".join(pair) for pair in index]
        g = read(pd.DataFrame(self.flows, index, index).to_csv())
        assert edges(g) == [(labels[i], labels[j], x) for (i, j), x in np.ndenumerate(self.flows)]

    def test_totals_are_known_by_their_values(self, read):
        table = pd.DataFrame(self.flows, list("abcdef"), list("abcdef"))
        table["All"] = table.sum(axis=1)
        table.loc["All"] = table.sum()
        assert read(table.to_csv()).ep.weight.a.sum() == pytest.approx(self.flows.sum())

    def test_a_last_row_and_column_with_other_labels_are_not_merged(self, read):
        table = pd.DataFrame(self.flows, [*"abcde", "wages"], [*"abcde", "exports"])
        with pytest.raises(ValueError, match="'wages' and the last column 'exports'"):
            read(table.to_csv())

    def test_rounding_does_not_give_a_direction_but_one_count_does(self):
        halves = self.flows + self.flows.T
        assert not wsbm.as_graph(halves + 1e-6 * np.tri(6, k=-1)).is_directed()
        assert wsbm.as_graph(np.round(1e7 * halves) + np.eye(6, k=1)).is_directed()


class TestIdentity:
    @staticmethod
    def keys(g):
        return list(g.vp[g.gp.node_keys])

    @pytest.mark.parametrize("nodes", [[7, 3, 2**40], [(0, 1), (1, 0), "x"], [1, "1", 2.5]])
    def test_the_users_own_nodes_are_kept(self, nodes):
        table = pd.DataFrame({"from": nodes[:2], "to": nodes[1:]}, dtype=object)
        for data in (nx.path_graph(nodes), table)[: 1 if "1" in nodes else 2]:
            g = wsbm.as_graph(data)
            assert self.keys(g) == nodes
            assert len(set(g.vp.name)) == 3

    def test_matrices_and_sides_keep_them_too(self):
        assert self.keys(wsbm.as_graph(pd.DataFrame(1 - np.eye(2), [8, 5], [8, 5]))) == [8, 5]
        g = wsbm.as_graph(pd.DataFrame({"user": [1, 2], "film": [1, 1]}))
        assert (list(g.vp.name), self.keys(g)) == (["user 1", "user 2", "film 1"], [1, 2, 1])
        assert "node_keys" not in wsbm.as_graph(nx.path_graph("abc")).gp

    def test_our_own_table_adds_no_nodes(self, tmp_path):
        names = ["@ann", "-x", "=1+1", " padded", "'quoted", "a;=b", "-3"]
        write_csv(tmp_path / "groups.csv", {"name": names, "group": range(7)})
        g = wsbm.as_graph(nx.path_graph(names), nodes=tmp_path / "groups.csv")
        assert (list(g.vp.name), g.vp.group.a.tolist()) == (names, list(range(7)))

    def test_a_column_called_side_keeps_its_name(self, read):
        nodes = pd.DataFrame({"name": list("abx"), "side": ["left", "right", "left"]})
        g = read("from,to\na,x\nb,x\n", bipartite=True, nodes=nodes)
        assert list(g.vp.side) == ["left", "right", "left"]
        assert Counter(g.vp[g.gp.sides].a) == {0: 2, 1: 1}
