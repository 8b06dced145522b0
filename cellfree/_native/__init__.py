"""The compiled core: its sources, the modules built from them, and the choice among those."""
