import copy
import json
import operator
import pickle
from dataclasses import asdict, replace

import pytest

from allsubsets.spec import OPTIONS, Spec
from allsubsets.spec.roles import ROLES

GIVEN = {
    "groups": {"food": ("a", "b")},
    "missing_codes": {"a": (99.0,)},
    "recode": {"a": {"Poor": 1.0}, "b": "top2"},
    "labels": {"a": "Taste", "b": "Menu"},
}


@pytest.mark.parametrize(
    "change",
    [
        lambda mapping: operator.setitem(mapping, "z", 1),
        lambda mapping: operator.delitem(mapping, next(iter(mapping))),
        lambda mapping: operator.ior(mapping, {"z": 1}),
        lambda mapping: mapping.update(z=1),
        lambda mapping: mapping.setdefault("z"),
        lambda mapping: mapping.pop("a", None),
        lambda mapping: mapping.popitem(),
        lambda mapping: mapping.clear(),
    ],
)
def test_no_mapping_can_be_changed(change):
    spec = pickle.loads(pickle.dumps(Spec(**GIVEN)))
    for mapping in (*(getattr(spec, name) for name in GIVEN), spec.recode["a"]):
        with pytest.raises(TypeError, match="cannot be changed"):
            change(mapping)


def test_equal_specs_hash_alike():
    spec = Spec(**GIVEN)
    reordered = replace(spec, labels={"b": "Menu", "a": "Taste"})
    assert {spec, reordered, copy.deepcopy(spec), Spec()} == {spec, Spec()}


@pytest.mark.parametrize("name", GIVEN)
def test_a_mapping_compares_prints_and_dumps_as_a_dict(name):
    spec, plain = Spec(**GIVEN), GIVEN[name]
    frozen = getattr(spec, name)
    assert frozen == plain == asdict(spec)[name]
    assert (repr(frozen), json.dumps(frozen)) == (repr(plain), json.dumps(plain))
    assert type(frozen.copy()) is type(frozen | {}) is dict


def test_each_role_is_held_in_an_option_of_its_kind():
    for role in filter(operator.attrgetter("option"), ROLES):
        assert OPTIONS[role.option].kind == (
            "one_or_more" if role.option == "y" else "text" if role.title else "names"
        )
