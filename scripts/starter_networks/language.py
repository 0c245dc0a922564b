"""Networks of words, meanings, sounds and characters."""

import bz2
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from scripts.starter_networks import sources
from scripts.starter_networks.recipe import Edges, Recipe, sharing_a_group


def _wordnet_rows(folder: Path, name: str) -> Iterator[list[str]]:
    lines = (folder / "usr/share/wordnet" / name).read_text(encoding="ascii").splitlines()
    # The licence header is indented, and a synset's gloss follows a bar.
    return (line.partition("|")[0].split() for line in lines if not line.startswith(" "))


def _senses(part: str, folder: Path) -> Iterator[tuple[str, str]]:
    for row in _wordnet_rows(folder, f"index.{part}"):
        yield from ((f"synset {offset}", row[0]) for offset in row[-int(row[2]) :])


def synonyms(part: str, folder: Path) -> Edges:
    return sharing_a_group(_senses(part, folder))


def verb_relations(folder: Path) -> Edges:
    for row in _wordnet_rows(folder, "data.verb"):
        count_at = 4 + 2 * int(row[3], 16)
        pointers = row[count_at + 1 : count_at + 1 + 4 * int(row[count_at])]
        yield from ((row[0], to) for to, part in zip(pointers[1::4], pointers[2::4], strict=True) if part == "v")


def compounds(part: str, separator: str, folder: Path) -> Edges:
    entries = (row[0].split(separator) for row in _wordnet_rows(folder, f"index.{part}"))
    return [(words[0], words[1]) for words in entries if len(words) == 2 and all(map(str.isalpha, words))]


def _one_change_apart(words: list[tuple[str, ...]]) -> Edges:
    return sharing_a_group(
        ((word[:place], word[place + 1 :]), " ".join(word)) for word in words for place in range(len(word))
    )


def word_ladder(folder: Path) -> Edges:
    words = (row[0] for part in ("noun", "verb", "adj", "adv") for row in _wordnet_rows(folder, f"index.{part}"))
    return _one_change_apart([tuple(word) for word in words if len(word) == 5 and word.isalpha()])


def similar_sounds(folder: Path) -> Edges:
    lines = (folder / "cmudict/data/cmudict.dict").read_text(encoding="utf-8").splitlines()
    # Digits mark stress, and a hash starts a comment.
    sounds = (re.sub(r"\d|#.*", "", line.partition(" ")[2]).split() for line in lines)
    return _one_change_apart([tuple(phonemes) for phonemes in sounds if len(phonemes) == 3])


def _unihan_readings(field: str, folder: Path) -> dict[str, list[str]]:
    text = bz2.decompress((folder / "usr/share/unicode/Unihan_Readings.txt.bz2").read_bytes()).decode()
    return {code: values.split() for code, values in re.findall(rf"^(U\+\w+)\t{field}\t(.*)", text, re.MULTILINE)}


def paired_readings(left_field: str, right_field: str, folder: Path) -> Edges:
    left, right = _unihan_readings(left_field, folder), _unihan_readings(right_field, folder)
    return [(f"< {left[code][0]}", f"> {right[code][0]}") for code in left.keys() & right.keys()]


def character_readings(field: str, folder: Path) -> Edges:
    return [(code, reading) for code, readings in _unihan_readings(field, folder).items() for reading in readings]


def _wordnet(name: str, description: str, edges: Callable[[Path], Edges], weights: str = "") -> Recipe:
    return Recipe(f"wordnet-{name}", "language", description, sources.WORDNET, edges, weights=weights)


def _readings(left: str, right: str) -> Recipe:
    name = f"readings-{left}-{right}".lower()
    description = f"{left} and {right} syllables that are the first-listed readings of one Han character (bipartite)"
    return Recipe(
        name,
        "language",
        description,
        sources.UNICODE,
        partial(paired_readings, f"k{left}", f"k{right}"),
        weights=_CHARACTERS,
    )


_MEANINGS, _CHARACTERS = "the number of meanings shared", "the number of characters"

RECIPES = [
    _wordnet("verb-senses", "English verbs and their meanings (bipartite)", partial(_senses, "verb")),
    _wordnet("adjective-senses", "English adjectives and their meanings (bipartite)", partial(_senses, "adj")),
    _wordnet("verb-synonyms", "English verbs that share a meaning", partial(synonyms, "verb"), _MEANINGS),
    _wordnet("adjective-synonyms", "English adjectives that share a meaning", partial(synonyms, "adj"), _MEANINGS),
    _wordnet("verb-relations", "Meanings of English verbs, joined by any relation of WordNet", verb_relations),
    _wordnet("phrasal-verbs", "English words that form a two-word verb", partial(compounds, "verb", "_")),
    _wordnet("compound-adjectives", "English words that form a hyphenated adjective", partial(compounds, "adj", "-")),
    _wordnet("word-ladder", "English five-letter words that differ in one letter", word_ladder),
    Recipe(
        "sounds-english",
        "language",
        "English pronunciations of three phonemes that differ in one",
        sources.CMUDICT,
        similar_sounds,
    ),
    _readings("Mandarin", "Cantonese"),
    _readings("Mandarin", "Vietnamese"),
    Recipe(
        "readings-japanese-cantonese",
        "language",
        "Native Japanese words and Cantonese syllables that are first-listed readings of one Han character (bipartite)",
        sources.UNICODE,
        partial(paired_readings, "kJapaneseKun", "kCantonese"),
        weights=_CHARACTERS,
    ),
    Recipe(
        "readings-japanese",
        "language",
        "Han characters and their native Japanese readings (bipartite)",
        sources.UNICODE,
        partial(character_readings, "kJapaneseKun"),
    ),
]
