import numpy as np

from htkseg.refine.parameters import class_table


def test_a_class_table_does_not_depend_on_the_order_of_the_phones():
    classes = {"a": "vowel", "t": "stop", "m": "nasal"}
    first, second = class_table(classes), class_table(dict(reversed(classes.items())))
    assert all(np.array_equal(first[key], second[key]) for key in first)
