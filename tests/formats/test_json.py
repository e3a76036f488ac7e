import json
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from importlib.resources import files

import jsonschema
import numpy as np
import pytest
from hypothesis import given, settings

from pymoo_ipps import Result
from pymoo_ipps.formats import instance_json
from pymoo_ipps.formats.instance_json import instance_from_dict, instance_to_dict
from pymoo_ipps.formats.json_text import json_text
from pymoo_ipps.formats.registry import read_instance
from pymoo_ipps.formats.result_file import (
    read_result_file,
    result_from_dict,
    result_to_dict,
    write_result_file,
)
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Clock, InputError, Schedule, ScheduledOperation, ShopBuilder
from tests.support import ROOT, random_shop, real_shop, shops

SHOP = """{"machines": [{"id": "M1"}], "jobs": [{"id": "a", "operations": [
{"id": "x", "options": [{"machine": "M1", "time": 2}]},
{"id": "y", "after": ["x"], "options": [{"machine": "M1", "time": 3}]}]}]}"""
DAYS = {"id": "days", "period": 24, "open": [[6, 22]]}


@cache
def schema(name):
    text = (files("pymoo_ipps.formats") / "schemas" / f"{name}.schema.json").read_text()
    jsonschema.Draft202012Validator.check_schema(content := json.loads(text))
    return jsonschema.Draft202012Validator(content)


def result(**run):
    shop = instance_from_dict(json.loads(SHOP))
    rows = [ScheduledOperation("a", "x", "M1", 0, 2), ScheduledOperation("a", "y", "M1", 2, 5)]
    return result_to_dict(shop, [Schedule(shop, rows, {"makespan": 5})], run)


@given(shops())
def test_a_shop_comes_back_from_its_dict(shop):
    assert instance_from_dict(json.loads(json.dumps(instance_to_dict(shop)))) == shop


def test_numpy_numbers_are_written_as_numbers():
    builder = ShopBuilder(machines=["M"], transport=np.float32(0.5))
    builder.job("j", due=np.int64(7)).operation("o", {"M": np.float64(2)})
    data = json.loads(json.dumps(instance_to_dict(builder.build())))
    assert (data["transport"], data["jobs"][0]["due"]) == (0.5, 7)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"after"', '"aftre"', "operation 'y': unknown key 'aftre'; did you mean 'after'?"),
        ('"time": 2', '"time": 2, "time": 4', "key 'time' is given 2 times"),
        ('"time": 2', '"time": "2"', "time must be a number"),
        ('"time": 2', '"time": NaN', "is NaN"),
        ('"time": 2', f'"time": {"9" * 5000}', "thousands of digits"),
        ('["x"]', '"x"', "after must be a list"),
        ('["x"]', '["y"]', "cycle"),
        ('"a"', '"\\ud800"', "lone surrogate"),
        ('"id": "a"', '"id": "a", "choices": [["x"], ["y"]]', "each a list of branches"),
        ('{"machines"', '{"version": 4, "machines"', "version 4 of pymoo-ipps/instance is newer"),
        ('{"machines"', '{"format": "other", "machines"', "format is 'other'"),
        ("]}]}]}", "", "truncated"),
        ('"M1"}],', '"M1"}]', "line 1, column 29"),
    ],
)
def test_faults_are_named(refusal, old, new, message):
    assert message in refusal(SHOP.replace(old, new))


def test_a_missing_key_hides_no_other_fault(refusal):
    faults = refusal(SHOP.replace('"time": 2', '"tiem": 2').replace('"time": 3', '"time": -3'))
    assert "'tiem'" in faults and "'time' is missing" in faults and "negative (-3)" in faults
    assert len(faults.splitlines()) == 3


def test_a_shop_without_a_name_takes_that_of_its_file(read):
    assert read(SHOP).name == "shop"


def test_a_result_comes_back_and_opens_as_its_shop(tmp_path):
    data = result(seed=np.int64(3), gap=float("inf"), parameters={"w": np.arange(2), "f": range(2)})
    write_result_file(data | {"replans": [{"time": 4}]}, tmp_path / "r.json")
    shop, solutions, run, replans = read_result_file(tmp_path / "r.json")
    assert run == {"seed": 3, "gap": None, "parameters": {"w": [0, 1], "f": "range(0, 2)"}}
    assert replans == ({"time": 4},) and "replans" not in data
    assert [solution.to_dict() for solution in solutions] == data["solutions"]
    assert read_instance(tmp_path / "r.json").jobs == shop.jobs


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"start": 2', '"start": NaN', "solution 0, operation 2: start must be a finite number"),
        ('"start": 2', '"begin": 2', "'start' is missing"),
        ('"job": "a"', '"job": 1', "job must be text"),
        ('"makespan": 5', '"makespan": "5"', "'makespan' must be a finite number"),
        ('result", "version": 1', 'result", "version": 3', "version 3 of pymoo-ipps/result"),
        ('"solutions"', '"answers"', "solutions must be a list"),
        ('"solutions"', f'"x": {"[" * 200}{"]" * 200}, "solutions"', "nests deeper"),
    ],
)
def test_faults_of_a_result_are_named(old, new, message):
    with pytest.raises(InputError, match=f"(?s)^r.json: .*{message}"):
        result_from_dict(json.loads(json.dumps(result()).replace(old, new)), "r.json")


@pytest.mark.parametrize("name", ["a", "}, {", '"}, {"'])
def test_each_innermost_object_has_a_line(name):
    data = {"rows": [{"id": name, "n": 1.5}, {"id": name}], "nested": [{"rows": [{}]}, 2]}
    assert json.loads(text := json_text(data)) == data
    assert text.splitlines()[2:4] == [
        f"  {json.dumps(data['rows'][0])},",
        f"  {json.dumps(data['rows'][1])}",
    ]


def test_the_schemas_accept_what_we_write():
    instance = schema("instance")
    instance.validate(json.loads((ROOT / "problems" / "workshop.json").read_text()))
    for seed in range(10):
        instance.validate(instance_to_dict(random_shop(seed)))
    schema("result").validate(result(seed=1))


def test_the_schemas_refuse_what_the_reader_refuses():
    for old, new in [('"after"', '"aftre"'), (": 2", ": -2"), ('"a"', "1"), (', "time": 3', "")]:
        assert not schema("instance").is_valid(json.loads(SHOP.replace(old, new)))
    assert not schema("result").is_valid(result() | {"solutions": []})


def test_the_schemas_accept_version_2():
    shop = replace(real_shop(1), clock=Clock("2027-01-11T06:00", "min"))
    row = ScheduledOperation("J1", "x", "M1", 0, 2, worker="W1")
    data = result_to_dict(shop, [Schedule(shop, [row])], {})
    schema("instance").validate(data["instance"])
    schema("result").validate(data)
    data["solutions"][0]["operations"][0]["worker"] = 1
    assert not schema("result").is_valid(data)


@pytest.mark.parametrize(
    ("before", "key", "right", "wrong"),
    [
        ('"machines"', "clock", {"unit": "h"}, {"unit": "hours"}),
        ('"machines"', "workers", [{"id": "W"}], [{"id": "W", "downtime": [[1]]}]),
        ('"machines"', "calendars", [DAYS], [DAYS | {"open": []}]),
        ('"id": "M1"', "unlimited", True, "yes"),
        ('"id": "M1"', "idle_power", 1, -1),
        ('"id": "M1"', "changeover", {"a": {"b": 1}}, 5),
        ('"id": "a"', "deadline", 9, "9"),
        ('"id": "x"', "family", "steel", 1),
        ('"time": 2', "worker", "W", ""),
        ('"time": 2', "setup", 1, -1),
        ('"time": 2', "power", 0, "high"),
    ],
)
def test_schema_and_reader_agree_on_version_2(before, key, right, wrong):
    for version, value, is_valid in [(2, right, True), (1, right, False), (2, wrong, False)]:
        text = SHOP.replace(before, f'"{key}": {json.dumps(value)}, {before}')
        data = json.loads(text) | {"version": version}
        assert schema("instance").is_valid(data) == is_valid
        with nullcontext() if is_valid else pytest.raises(InputError):
            instance_from_dict(data)


def test_the_schema_has_every_field():
    parts = (whole := schema("instance").schema)["$defs"] | {"instance": whole}
    for kind, keys in instance_json._KEYS.items():
        assert parts[kind.__name__.lower()]["properties"].keys() >= set(keys)


def test_both_schemas_describe_the_same_shop():
    instance, parts = schema("instance").schema, schema("result").schema["$defs"]
    assert parts["instance"].items() <= instance.items()
    assert instance["$defs"].items() <= parts.items()


@settings(max_examples=30)
@given(shops())
def test_a_saved_result_is_its_dictionary_written_out(tmp_path_factory, shop):
    problem, path = IPPSProblem(shop), tmp_path_factory.mktemp("saved") / "result.json"
    found = problem.schedule(problem.encoding.encode([]))
    result = Result(shop, [found, Schedule(shop, [], {"makespan": 0})])
    result.save(path)
    assert path.read_text("utf-8") == json_text(result.to_dict())
    assert found.operations == Schedule(shop, found.operations).operations
