"""The lines of enrolment. Those that teach most come first, since a writer may stop early."""

PROMPTS = (
    "the quick brown fox",
    "jumps over a lazy dog",
    "we packed five boxes",
    "with juicy frozen figs",
    "she kept my blue vase",
    "under the stairs",
    "every morning at six",
    "quiet people write",
    "about their journey",
    "and amazing clever work",
    "Anna Ben Carl Dora",
    "Eve Fred Gus Hugo",
    "Ivy Jack Kim Leo Mia",
    "Ned Olga Paul Quinn",
    "Rob Sue Tom Una Vic",
    "Will Xena Yves Zoe",
    "10 23 45 67 89",
    "Yes, it's here. Why?",
)
