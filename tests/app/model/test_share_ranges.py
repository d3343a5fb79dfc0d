from app.model.share_ranges import range_text


def test_ranges_are_rounded_outwards():
    ranges = [[0.21, 0.26], [0.217, 0.2521], [0.0012, 0.0061], [0, 1], [0.07, 0.29]]
    texts = [range_text(*each) for each in ranges]
    assert texts == ["21–26%", "21–26%", "0.1–0.7%", "0–100%", "7–29%"]
