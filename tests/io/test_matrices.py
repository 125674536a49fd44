import io

import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm

NAMES = ["New York", "Rome", "007", "NA", "Oslo"]
COUNTS = np.array(
    [[0, 3, 0, 1, 9], [3, 0, 2.5, 0, 4], [0, 2.5, 0, 7, 6], [1, 0, 7, 0, 8], [9, 4, 6, 8, 0]]
)


def pairs(values, names, zeros=False):
    cells = zip(*np.triu_indices(len(values), 1), strict=True)
    return [(names[i], names[j], values[i, j]) for i, j in cells if zeros or values[i, j]]


def csv(values, names=NAMES, **options):
    return pd.DataFrame(values, names, names).to_csv(**options)


def lines(rows, separator=" "):
    return "\n".join(separator.join(map(str, row)) for row in rows)


def only(mask):
    return np.where(mask, COUNTS, np.nan)


ONES = np.ones((5, 5), dtype=bool)
FRAME = pd.DataFrame(COUNTS, NAMES, NAMES)
QUOTED = [f'"{name}"' for name in NAMES]
LABELLED = {
    "plain": csv(COUNTS),
    "named corner": csv(COUNTS, index_label="City"),
    "short header": csv(COUNTS, index_label=False),
    "short header, trailing separators": csv(COUNTS, index_label=False).replace("\n", ",\n"),
    "R's write.table": lines([QUOTED, *([n, *row] for n, row in zip(QUOTED, COUNTS, strict=True))]),
    "R's column names": csv(COUNTS).replace("New York,Rome,007", "New.York,Rome,X007", 1),
    "decimal commas": csv(COUNTS, sep=";", decimal=","),
    "column labels only": csv(COUNTS, index=False),
    "row labels only": csv(COUNTS, header=False),
    "upper triangle": csv(only(np.triu(ONES))),
    "lower triangle": csv(only(np.tril(ONES, -1)), na_rep="NA"),
    "triangle among zeros": csv(np.triu(COUNTS)),
    "ragged triangle": "\n".join(x.rstrip(",") for x in csv(only(np.tril(ONES, -1))).splitlines()),
    "triangle without its empty row": FRAME.where(np.tril(ONES, -1)).iloc[1:, :-1].to_csv(),
    "triangle without its empty column": FRAME.where(np.triu(ONES, 1)).iloc[:-1, 1:].to_csv(),
    "staircase": lines([n, *COUNTS[i, :i]] for i, n in enumerate(QUOTED)),
    "dashes on the diagonal": csv(only(~np.eye(5, dtype=bool)), na_rep="-"),
    "crosses on the diagonal": csv(only(~np.eye(5, dtype=bool)), na_rep="X"),
    "columns in another order": FRAME.iloc[:, ::-1].to_csv(),
    "labels on the right": FRAME.assign(City=NAMES).to_csv(index=False),
    "one label spelled differently": csv(COUNTS).replace("New York", "NYC", 1),
    "title and footnote": "Distances,,,,,\n\n" + csv(COUNTS) + "\nSource: a map\n",
    "totals": FRAME.assign(Total=COUNTS.sum(1)).to_csv() + "Total,13,9.5,15.5,16,27,81\n",
    "remarks": FRAME.assign(Remarks="checked").to_csv(),
    "last digits differ": csv(COUNTS + np.tril(COUNTS) * 2e-16),
}


@pytest.mark.parametrize("layout", LABELLED)
def test_a_symmetric_matrix_gives_each_pair_once(read, edges, layout):
    g = read(LABELLED[layout])
    assert not g.is_directed()
    assert sorted(g.vp.name) == sorted(NAMES)
    assert edges(g) == pairs(COUNTS, NAMES)


NUMBERS = list("01234")
NUMBERED = {
    "bare": lines(COUNTS),
    "pandas": csv(COUNTS, NUMBERS),
    "pandas without index": csv(COUNTS, NUMBERS, index=False),
    "named corner": csv(COUNTS, NUMBERS, index_label="zone"),
    "blank diagonal": csv(only(~np.eye(5, dtype=bool)), header=False, index=False),
    "ragged lower": lines(row[: i + 1] for i, row in enumerate(COUNTS)),
    "ragged upper": lines(row[i:] for i, row in enumerate(COUNTS)),
}


@pytest.mark.parametrize("layout", NUMBERED)
def test_numbers_are_told_from_labels(read, edges, layout):
    assert edges(read(NUMBERED[layout])) == pairs(COUNTS, NUMBERS)


@pytest.mark.parametrize("size", [2, 3, 4, 13, 60])
@pytest.mark.parametrize("labels", [True, False])
def test_random_directed_matrices(read, edges, size, labels):
    values = np.random.default_rng(size).poisson(1.5, (size, size)) + 0.5 * (1 - np.eye(size))
    values[0, 0], values[0, 1], values[1, 0] = 1.5, 2, 7
    names = [f"n{i}" if labels else str(i) for i in range(size)]
    g = read(csv(values, names, header=labels, index=labels))
    assert g.is_directed()
    assert edges(g) == [(names[i], names[j], values[i, j]) for i, j in np.argwhere(values)]


def test_direction_can_be_overridden(read, edges):
    assert read(csv(COUNTS), directed=True).num_edges() == 16
    assert read(csv(np.triu(COUNTS)), directed=True).num_edges() == 8
    typo = COUNTS.copy()
    typo[1, 0] = 30
    g = read(csv(typo))
    assert g.is_directed()
    assert "not symmetric in 2 of 16 cells, such as 'New York' to 'Rome'" in g.gp.reading
    expected = [*pairs(COUNTS, NAMES), ("Rome", "New York", 30)]
    assert edges(read(csv(typo), directed=False)) == expected


class TestZeros:
    CORRELATIONS = COUNTS / 10 * np.where(COUNTS == 7, -1, 1) + np.eye(5)

    def test_correlations_keep_zeros_and_lose_the_diagonal(self, read, edges):
        expected = pairs(self.CORRELATIONS, NAMES, zeros=True)
        assert edges(read(csv(self.CORRELATIONS))) == expected
        assert edges(read(csv(np.tril(self.CORRELATIONS)))) == expected
        assert edges(read(csv(self.CORRELATIONS - np.eye(5)))) == expected
        assert edges(read(csv(self.CORRELATIONS + np.diag([np.inf] * 5)))) == expected
        long = pd.DataFrame(self.CORRELATIONS, NAMES, NAMES).stack().rename_axis(["Var1", "Var2"])
        assert edges(read(long.rename("value").to_csv())) == expected

    def test_the_option_overrides_both_kinds(self, read, edges):
        assert edges(read(csv(self.CORRELATIONS), zeros="drop")) == pairs(self.CORRELATIONS, NAMES)
        assert edges(read(csv(COUNTS), zeros="keep")) == pairs(COUNTS, NAMES, zeros=True)

    def test_fractions_without_a_unit_diagonal_are_no_correlations(self, read, edges):
        assert edges(read(csv(COUNTS / 10))) == pairs(COUNTS / 10, NAMES)

    def test_a_binary_matrix_is_unweighted_and_keeps_its_loops(self, read):
        g = read(csv((COUNTS > 0) + np.eye(5)))
        assert (g.num_edges(), list(g.gp.weights)) == (13, [])


class TestBipartite:
    VISITS = pd.DataFrame(
        [[1, 0, 2, 0, 12], [0, 3, 0, 0, 1], [5, 0, 0, 7, 0], [0, 1, 1, 0, 2]],
        pd.Index(["rose", "lily", "iris", "fern"], name="plant"),
        ["bee", "fly", "moth", "ant", "wasp"],
    )

    @pytest.mark.parametrize(
        "text",
        [
            VISITS.to_csv(),
            VISITS.to_csv(index_label=False, sep=" "),
            VISITS.assign(Remarks="checked").to_csv(),
            VISITS.reset_index().iloc[:, ::-1].to_csv(index=False),
        ],
        ids=["plain", "short header", "remarks", "labels on the right"],
    )
    def test_rows_and_columns_are_two_sides(self, read, edges, text):
        g = read(text)
        assert edges(g) == [(*ends, n) for ends, n in self.VISITS.stack().items() if n]
        assert g.vp[g.gp.sides].a.tolist() == [0] * 4 + [1] * 5

    def test_a_square_matrix_may_have_two_sides(self, read):
        g = read(self.VISITS.iloc[:, :4].to_csv())
        assert (g.num_vertices(), g.gp.sides) == (8, "side")
        assert read(csv(COUNTS), bipartite=True).num_vertices() == 10

    def test_numbered_rows_and_columns_stay_apart(self, read):
        values = np.random.default_rng(0).poisson(0.7, (30, 6))
        for g in (read(pd.DataFrame(values).to_csv()), read(lines(values))):
            assert (g.num_vertices(), g.ep.weight.a.sum()) == (36, values.sum())

    def test_the_fit_keeps_the_sides_apart(self, read):
        g = read(self.VISITS.to_csv())
        groups = wsbm.fit(g, ["weight"], ["geometric"], seed=1).get_bs()[0].a
        assert set(groups[:4]).isdisjoint(groups[4:])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (csv(COUNTS).replace("2.5", "2.5x", 1), "line 3: '2.5x' is not a number"),
        (csv(COUNTS).replace("Rome,3.0,", "Rome,"), "line 3 is shorter than the other rows"),
        (csv(COUNTS).replace("Rome,3.0,", "Rome,3,0,"), "line 3 has '4.0' in a column without"),
        (csv(COUNTS).replace("\nRome", "\n"), "line 3 of the matrix has no label"),
        (csv(COUNTS, [*NAMES[:4], "Rome"]), "two rows of the matrix are labelled 'Rome'"),
        (",9,4\n9,,1\n4,1,\n", "line 1 could hold the labels .* --header or --no-header"),
    ],
    ids=["dirty cell", "short row", "long row", "no label", "same label", "labels or numbers"],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


class TestWorkbooks:
    EDGES = pd.DataFrame({"From": ["007", 12, "NA"], "To": [12, "NA", "x"], "n": [1.234, 2, 3]})
    ROWS = (("007", "12", 1.234), ("12", "NA", 2), ("NA", "x", 3))

    @staticmethod
    def workbook(**sheets):
        pytest.importorskip("openpyxl")
        buffer = io.BytesIO()
        with pd.ExcelWriter(buffer) as writer:
            for name, (frame, options) in sheets.items():
                frame.to_excel(writer, sheet_name=name, **options)
        return buffer.getvalue()

    def test_the_table_is_found_among_notes_and_margins(self, read, edges):
        notes = pd.DataFrame({"Author": ["Date", "Version"], "me": ["today", 2]})
        place = {"index": False, "startrow": 2, "startcol": 1}
        data = self.workbook(About=(notes, {"index": False}), Data=(self.EDGES, place))
        g = read(data, "book.XLSX")
        assert edges(g) == self.ROWS
        assert "Sheet 'Data' (--sheet reads another: 'About'" in g.gp.reading

    def test_a_sheet_is_chosen_by_name(self, read, edges):
        data = self.workbook(List=(self.EDGES, {"index": False}), Grid=(FRAME, {}))
        assert edges(read(data, "book.xlsx", sheet="grid")) == pairs(COUNTS, NAMES)
        with pytest.raises(ValueError, match="--sheet 'x' is not among 'List', 'Grid'"):
            read(data, "book.xlsx", sheet="x")

    def test_a_fault_names_the_sheet_and_the_row(self, read):
        data = self.workbook(Data=(self.EDGES.assign(n=[1, "#DIV/0!", 3]), {"index": False}))
        with pytest.raises(ValueError, match="row 3: '#DIV/0!'"):
            read(data, "book.xlsx")

    def test_the_old_format_is_named(self, read):
        with pytest.raises(ValueError, match="save an old or protected one as"):
            read(b"\xd0\xcf\x11\xe0" + bytes(600), "book.xls")
