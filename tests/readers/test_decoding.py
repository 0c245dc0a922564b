"""Names keep their spelling, and so stay apart, in the encodings that files are saved in."""

import io
from itertools import pairwise

import numpy as np
import pytest

from extval_db.errors import InputError

WESTERN = ["Hélène", "Zoë", "Muñoz", "Søren", "Anna"]
# In each code page, one pair differs only by a byte that is a no-break space in another.
RUSSIAN = ["Валентин", "Валентина", "Мари", "Мария", "Борис"]
SYMBOLS = ["東京", "Иван12", "★€½", "😀→", "à"]


def path_through(names, repeats):
    return "from,to\n" + "".join(f"{one},{other}\n" for one, other in pairwise(names)) * repeats


@pytest.mark.parametrize("repeats", [1, 200])
@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (WESTERN, "cp1252"),
        (RUSSIAN, "cp866"),
        (RUSSIAN, "cp1251"),
        (["東京", "大阪", "さくら", "タナカ"], "cp932"),
        (["北京", "上海", "广州", "深圳"], "gb18030"),
        (RUSSIAN, "utf-16-le"),
        (WESTERN, "utf-32-be"),
        (["α1", "β2", "TNF-α", "IL-1β"], "utf-8"),
        (SYMBOLS, "utf-8"),
        (SYMBOLS, "utf-8-sig"),
        (SYMBOLS, "utf-16"),
    ],
)
def test_names_are_read_as_they_were_written(read, names, encoding, repeats):
    network = read(path_through(names, repeats).encode(encoding))
    assert network.labels.tolist() == sorted(names)
    assert any(f"read as {encoding}" in note for note in network.notes) == (not encoding.startswith("utf"))


def test_a_declared_encoding_counts_unless_the_bytes_are_utf8(read):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>'
    text += '<graphml><graph><edge source="Łódź" target="Brno"/></graph></graphml>'
    for encoding in ("iso-8859-2", "utf-8"):
        assert read(text.encode(encoding)).labels.tolist() == ["Brno", "Łódź"]


def test_a_named_encoding_that_does_not_fit_is_refused(read):
    with pytest.raises(InputError, match=r"line 2.*not valid utf-8"):
        read("a,b\nb,Zoë\n".encode("cp1252"), encoding="utf-8")


def test_byte_strings_in_an_array_stay_apart(read):
    file = io.BytesIO()
    np.save(file, np.char.encode(list(pairwise(["Анна", "Вера", "Иван", "Олег"])), "cp1251"))
    assert read(file.getvalue()).graph.n == 4
