"""Typed questions: find the things, let cue words score each reading, and be sure only of one that is well ahead."""
