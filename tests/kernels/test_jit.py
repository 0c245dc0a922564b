from pathlib import Path

import extval_db
from extval_db.kernels.jit import _PACKAGE, source_digest


def test_the_cache_key_follows_the_files_that_a_kernel_calls(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "caller.py").write_text("from package.middle import step")
    (package / "middle.py").write_text("from package.leaf import step\nimport package.caller")
    digests = []
    for leaf, other in [("a", "a"), ("a", "b"), ("b", "b")]:
        (package / "leaf.py").write_text(leaf)
        (package / "other.py").write_text(other)
        digests.append(source_digest.__wrapped__(package, "package.caller"))
    assert digests[0] == digests[1] != digests[2]


def test_the_cache_key_is_made_from_this_package():
    assert Path(extval_db.__file__).parent == _PACKAGE
    assert source_digest(_PACKAGE, "extval_db.graph") != source_digest(_PACKAGE, "extval_db.absent")
