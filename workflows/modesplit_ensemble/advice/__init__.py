"""From a comparison to the choice of a member, and the sentences that explain it."""
