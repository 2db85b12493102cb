"""Scripts, lexicons, language models and spacing."""
