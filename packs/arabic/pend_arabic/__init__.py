"""The weights and lexicons with which pend reads Arabic and Persian."""
