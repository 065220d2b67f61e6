from dataclasses import fields

from optiresp.study.method import Method


def test_each_field_belongs_to_one_part():
    parts = [base for base in Method.__bases__ if base.__module__.endswith("_method_parts")]
    names = [field.name for part in parts for field in fields(part)]
    assert sorted([*names, "code", "filed_as"]) == sorted(field.name for field in fields(Method))
