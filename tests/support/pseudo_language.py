"""A catalogue that spells our English in Cyrillic, so that any Latin word left on show stands out.

It goes by the code for Russian, for which Babel writes countries, lists and dates in Cyrillic too.
"""

import re
import string

from babel.messages import Catalog

from tools.catalogue import extracted, written

CODE = "ru"
_LETTERS = "абцдефгхийклмнопщрстувшжыз"
_CYRILLIC = str.maketrans(string.ascii_letters, _LETTERS + _LETTERS.upper())


def respelled(english):
    return re.sub(
        r"(\{[^}]*\})|[^{]+", lambda part: part[1] or part[0].translate(_CYRILLIC), english
    )


def write_catalogue(folder):
    catalogue = Catalog(CODE, fuzzy=False)
    for entry in list(extracted())[1:]:
        if entry.pluralizable:
            one, many = map(respelled, entry.id)
            catalogue.add(entry.id, (one, many, many))
        else:
            catalogue.add(entry.id, respelled(entry.id))
    (folder / f"{CODE}.po").write_bytes(written(catalogue))
    return folder


def latin_words(text):
    """Leaving out names such as rdt_scale_up, which are the same in every language."""
    return {word for word in re.findall(r"[A-Za-zÀ-ÿ_]{3,}", str(text)) if "_" not in word}
