"""The class under which earlier releases pickled the last call of `optimize`. Nothing reads it."""


class Call:
    def __init__(self, *_: object) -> None:
        pass
