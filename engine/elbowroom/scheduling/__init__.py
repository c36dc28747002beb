"""One scheduler, with a policy for runs and one for queries."""
