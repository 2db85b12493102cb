"""`pend`, with a pipeline that fails on ink at one place and quotes that ink in its error."""

import sys

POISON_X = 31337.0


def main():
    from pend.cli.main import main
    from pend.engine.pipeline import Pipeline

    feed = Pipeline.feed

    def fragile_feed(pipeline, samples):
        if ((samples[:, 0] == POISON_X) & (samples[:, 3] > 0)).any():
            raise ValueError(f"cannot read {samples}")
        return feed(pipeline, samples)

    Pipeline.feed = fragile_feed
    sys.exit(main())


if __name__ == "__main__":
    main()
