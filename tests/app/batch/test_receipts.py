from tests.support.batches import OFF_SCALE, summary, unmixing_words


def test_a_skipped_file_of_a_batch_keeps_its_doubt(endmix, tmp_path):
    words = (*unmixing_words(tmp_path, 7), "--batch")
    assert "fractions" in endmix(*words)
    assert "fractions" not in endmix(*words)
    assert summary(tmp_path / "out")[0]["problem"].startswith(OFF_SCALE)
