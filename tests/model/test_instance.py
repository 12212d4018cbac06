from dataclasses import replace


def test_an_instance_prints_as_one_line(tiny):
    assert repr(replace(tiny, name="week")) == "Instance(name='week', customers=4, days=2)"
