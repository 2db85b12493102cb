"""What pend has learnt about one writer, and the learning itself."""
