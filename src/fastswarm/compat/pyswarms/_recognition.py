"""The name under which pickles of 0.2.0 hold a digest of the objective, which nothing reads."""


class Call:
    pass
