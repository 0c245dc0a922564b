"""Tell the steps of a URL's path that could be tokens from those that are names."""

import re
from urllib.parse import unquote

_SHARING_WORD = re.compile(r"(?i)s|shared?|private|secret|auth|(access[-_]?|api[-_]?)?(token|key)s?")
_CATALOGUE_WORD = re.compile(r"(?i)(dataset|resource|record|bitstream|item)s?")
_DOI_PREFIX = re.compile(r"(doi:)?10\.\d{4,9}")
_COMMIT = re.compile(r"(?<![^\W_])[0-9a-f]{40}(?![^\W_])")
_UUID = re.compile(r"(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_RUN = re.compile(r"[A-Za-z0-9_+=-]+")
_UNBROKEN = re.compile(r"[A-Za-z0-9]+")
_SYLLABLE = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_FILE_ENDING = re.compile(r"(\.[A-Za-z]\w{0,6})+$")

_SHORTEST_SHARED, _SHORTEST_TOKEN = 8, 16
_SHORTEST_AS_FILE = 24  # a file's name becomes its network's, so it takes more to lose it
_LONGEST_WORD = 27
_SYLLABLES_OF_A_NAME = 2  # between two separators, as in Gnutella08
_LETTERS_PER_SYLLABLE = 6  # random text changes between cases and digits every two or three letters


def split_ending(step: str) -> tuple[str, str]:
    """
    >>> split_ending("roads.tar.gz"), split_ending("v1.2")
    (('roads', '.tar.gz'), ('v1.2', ''))
    """
    stem = _FILE_ENDING.sub("", step)
    return stem, step.removeprefix(stem)


def could_be_token(step: str, before: list[str]) -> bool:
    """Whether a step looks random and is no commit, DOI or catalogue number. `before` are the steps ahead of it."""
    stem, ending = split_ending(unquote(step))
    if before and _SHARING_WORD.fullmatch(before[-1]) and not ending:
        return len(stem) >= _SHORTEST_SHARED
    if any(map(_DOI_PREFIX.fullmatch, [*before, stem.partition("/")[0]])):
        return False
    if _UUID.search(stem):
        return not any(map(_CATALOGUE_WORD.fullmatch, before))
    shortest = _SHORTEST_AS_FILE if ending else _SHORTEST_TOKEN
    return any(len(run) >= shortest and _looks_random(run) for run in _RUN.findall(_COMMIT.sub("/", stem)))


def _looks_random(run: str) -> bool:
    words = [_SYLLABLE.findall(word) for word in _UNBROKEN.findall(run)]
    odd_syllables = sum(max(len(syllables) - _SYLLABLES_OF_A_NAME, 0) for syllables in words)
    return odd_syllables * _LETTERS_PER_SYLLABLE > len(run) or any(map(_is_too_long, words))


def _is_too_long(syllables: list[str]) -> bool:
    is_camel_case = all(syllable.istitle() for syllable in syllables)
    return sum(map(len, syllables)) > _LONGEST_WORD and not is_camel_case
