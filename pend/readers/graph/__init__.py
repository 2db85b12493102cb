"""What the readers without a network share: a graph of letters, and the words through it."""
