"""Tables as people save them: delimited text, workbooks and data frames.

``delimited`` and ``workbook`` split an input into cells. ``layout`` finds the table among them and
tells an edge list from a matrix, which ``edge_list`` and ``cross_table`` then read.
"""
