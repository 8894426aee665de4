from airslack.model.solution import Window
from airslack.model.window_columns import WindowColumns

OURS = {"F": (Window("A", 1, 2), Window("B", 3, 4)), "gone": (), "G": (Window("B", 1, 2),)}


def test_it_is_the_mapping_that_it_was_made_from():
    columns = WindowColumns.of(OURS)
    assert columns == OURS and "gone" in columns and "H" not in columns
    assert columns.for_flights(["G", "H", "F"]) == {"G": OURS["G"], "H": (), "F": OURS["F"]}
    assert columns.only(columns.first > 1) == {"F": OURS["F"][1:]}


def test_a_window_is_among_others_only_with_its_flight_node_and_both_ends():
    columns = WindowColumns.of(OURS)
    theirs = {"G": [("A", 1, 2), ("B", 1, 3)], "F": [("?", 1, 2), ("B", 3, 4)], "H": [("A", 1, 2)]}
    assert columns.among(theirs).tolist() == [False, True, False]
    assert columns.among(OURS).all() and not columns.among({}).any()
