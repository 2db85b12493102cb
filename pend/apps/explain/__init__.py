"""A picture of how some words were read, stage by stage, after the paper's Figure 1."""
