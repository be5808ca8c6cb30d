"""What can go wrong with a store."""


class StoreError(Exception):
    """The store cannot be read or written. The message gives the cause and the remedy."""


class Damaged(StoreError):
    """A stored file is missing, or is not what its hash says."""
