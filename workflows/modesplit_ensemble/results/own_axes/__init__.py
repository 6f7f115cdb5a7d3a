"""The members' results that have axes of their own: those of assimilation and of the tide."""
