"""The many names of one language."""

from collections.abc import Sequence
from functools import cache

from babel import Locale
from babel.core import get_global

from frontbase.errors import InputError, unknown


@cache
def language_code(name: str) -> str:
    """The shortest ISO 639 code: ``de`` for ``de-AT``, ``deu``, ``ger`` or ``German``.

    A name that Unicode's CLDR does not know comes back in lower case.
    """
    named = {english.lower(): code for code, english in Locale("en").languages.items()}
    code = name.lower().replace("-", "_").partition("_")[0]
    if code not in named.values():
        code = named.get(name.lower(), code)
    code = str(get_global("language_aliases").get(code, code)).partition("_")[0]
    return "no" if code == "nb" else code  # Models have Bokmål under the code of Norwegian.


def is_language(name: str) -> bool:
    """Whether CLDR knows it, or it has the form of an ISO 639-3 code, of which CLDR lacks many."""
    code = language_code(name)
    return code in Locale("en").languages or (len(code) == 3 and code.isalpha())


def find_language(name: str, known: Sequence[str]) -> str:
    """The one among a model's ``known`` languages that ``name`` means."""
    if name in known:
        return name
    found = [own for own in known if language_code(own) == language_code(name)]
    if not found:
        raise unknown("language", name, known)
    if len(found) > 1:
        raise InputError(f"the language {name!r} may be {' or '.join(found)}. Name one of those.")
    return found[0]
