"""The way from a network, or a stack of them, to certified solutions."""
