import json

import pytest

from tests.support.batches import OFF_SCALE, summary, unmixing_words


@pytest.mark.parametrize("marked", [True, False])
def test_a_skipped_file_of_a_batch_keeps_its_doubt(endmix, tmp_path, marked):
    words, path = (*unmixing_words(tmp_path, 7), "--batch"), tmp_path / "out/scene00/.receipt.json"
    endmix(*words)
    receipt = json.loads(path.read_text())
    assert all(isinstance(text, str) for text in receipt["outcome"]["notices"])
    if not marked:
        del receipt["outcome"]["doubts"]
        path.write_text(json.dumps(receipt))
    assert "fractions" not in endmix(*words)
    assert summary(tmp_path / "out")[0]["problem"].startswith(OFF_SCALE)
