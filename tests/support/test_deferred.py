import copy
import pickle
from unittest import mock

import airslack
from airslack.analysis import tables
from airslack.support.deferred import Deferred, draft
from tiny import queue


def test_pending_values_are_worked_out_once_and_only_when_read():
    finish = mock.Mock(return_value={"b": 20})
    values = Deferred({"a": 1, "b": 2}, ["b"], finish)
    assert (values["a"], draft(values, "b"), [*values], "b" in values) == (1, 2, ["a", "b"], True)
    assert not finish.called
    assert values["b"] == draft(values, "b") == 20 and values | {"c": 3} == {**values, "c": 3}
    assert finish.call_count == 1


def test_a_solve_leaves_the_reasons_until_they_are_read_copied_or_written(monkeypatch, tmp_path):
    monkeypatch.setattr(tables, "find_reasons", spy := mock.Mock(wraps=tables.find_reasons))
    plans = [airslack.solve(queue(3)) for _ in range(4)]
    assert not airslack.check_plan(queue(3), plans[0]) and len(plans[0].flights) == 3
    assert not spy.called
    plans[1].write(tmp_path)
    others = (
        airslack.read_plan(tmp_path),
        copy.deepcopy(plans[2]),
        pickle.loads(pickle.dumps(plans[3])),
    )
    assert plans[0].windows["limited_by"].is_not_null().any() and len(plans[0].bottlenecks)
    for other in others:
        assert all(table.equals(other.tables[name]) for name, table in plans[0].tables.items())
    assert spy.call_count == 4
