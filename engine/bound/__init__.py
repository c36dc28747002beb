"""The bound-guided search: proofs where time allows, and strong plans where not. See docs/method.md."""
