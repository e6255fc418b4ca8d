import doctest
import re

import hedgerow


def run(examples, name):
    test = doctest.DocTestParser().get_doctest(examples, {"Schema": hedgerow.Schema}, name, name, 0)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)


def test_the_examples_of_the_manual(checkout):
    page = (checkout / "docs/python.md").read_text(encoding="utf-8")
    # A blank line ends what an example prints.
    failed, attempted = run(re.sub(r"(?m)^```.*", "", page), "docs/python.md")
    assert failed == 0
    assert attempted > 20


def test_the_example_of_the_package():
    assert run(hedgerow.__doc__, "hedgerow") == (0, 3)


def test_the_manual_names_every_keyword_and_method(checkout):
    page = (checkout / "docs/python.md").read_text(encoding="utf-8")
    options = [hedgerow.LoadOptions, hedgerow.OutputOptions, hedgerow.SimplifyOptions, hedgerow.ValidateOptions]
    names = [name for typed in options for name in typed.__annotations__]
    names += [name for name in vars(hedgerow.Schema) if not name.startswith("_")]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", page)] == []
