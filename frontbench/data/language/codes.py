"""The many names of one language."""

from functools import cache

from babel import Locale
from babel.core import get_global


@cache
def language_code(name: str) -> str:
    """The shortest ISO 639 code: ``de`` for ``de-AT``, ``deu``, ``ger`` or ``German``.

    A name that Unicode's CLDR does not know comes back in lower case.
    """
    named = {english.lower(): code for code, english in Locale("en").languages.items()}
    code = name.lower().replace("-", "_").partition("_")[0]
    if code not in named.values():
        code = named.get(name.lower(), code)
    return str(get_global("language_aliases").get(code, code)).partition("_")[0]
