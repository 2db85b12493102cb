from itertools import islice

import pytest

from pend.formats.files import read_ink


@pytest.fixture(scope="session")
def words(data, recognizer):
    """Real words that the model reads, alone and side by side."""
    from pend.tools.evaluation.shapes import in_a_row

    found = []
    for ink in islice(read_ink(data / "benchmark/dev-words.jsonl.xz"), 0, None, 7):
        if ink.text.isalpha() and len(ink.text) > 4 and ink.text not in [w.text for w in found]:
            row = [*found, ink]
            if (
                recognizer.recognize(in_a_row((w, 100) for w in row)).text.split()
                == [w.text for w in row]
                and recognizer.recognize(ink).text == ink.text
            ):
                found = row
        if len(found) == 3:
            return found
    pytest.fail("the model reads no three words")
