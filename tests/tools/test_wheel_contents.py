from zipfile import ZipFile

from tools.wheel_contents import problems_of_wheel


def test_what_a_wheel_lacks_and_what_is_clutter_are_named(tmp_path):
    wheel = tmp_path / "htkseg-1.0-py3-none-any.whl"
    with ZipFile(wheel, "w") as archive:
        for name in "htkseg/__init__.py", "htkseg/_shipped/data/.DS_Store":
            archive.writestr(name, "")
    problems = problems_of_wheel(wheel)
    assert "the wheel lacks htkseg/_shipped/data/models/english.model" in problems
    assert "the wheel lacks htkseg-1.0.dist-info/licenses/LICENSE" in problems
    assert "the wheel should not hold htkseg/_shipped/data/.DS_Store" in problems
    assert not any("htkseg/__init__.py" in problem for problem in problems)
