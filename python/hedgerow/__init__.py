"""Convert, compare and rewrite XML schemas: RELAX NG, XSD, DTD and others. Start at `Schema`.

>>> output = Schema.parse("<!ELEMENT pot (#PCDATA)>", "dtd").convert("rnc")
>>> print(output.text, end="")
start = pot
pot = element pot { text }
>>> output.report.fidelity
'exact'
"""

# The command imports this package too, and would start several times slower if that loaded the API, or even `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from hedgerow._api import *  # noqa: F403
    from hedgerow._api import __all__ as __all__
else:

    def _load() -> None:
        import hedgerow._api as api

        globals().update({name: getattr(api, name) for name in api.__all__}, __all__=api.__all__)

    def __getattr__(name: str) -> object:
        # The import system asks for a private submodule before it imports it.
        if name.startswith("__") or not name.startswith("_"):
            _load()
        if name not in globals():
            raise AttributeError(f"module 'hedgerow' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        _load()
        return sorted(globals().keys() - {"TYPE_CHECKING"})
