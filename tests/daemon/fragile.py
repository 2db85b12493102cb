"""`pend`, with a pipeline that fails on ink at one place and quotes that ink in its error."""

import sys

POISON_X = 31337.0


def main():
    from pend.pipeline import Pipeline

    from pend.cli.main import main

    feed = Pipeline.feed

    def fragile_feed(pipeline, samples):
        if (samples[:, 0] == POISON_X).any():
            raise ValueError(f"cannot read {samples}")
        return feed(pipeline, samples)

    Pipeline.feed = fragile_feed
    sys.exit(main())


if __name__ == "__main__":
    main()
