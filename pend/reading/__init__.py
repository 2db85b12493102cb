"""From finished traces to words: lines, word breaks, and when a word is settled."""
