"""What a question says, apart from its words: statements, and the query terms that they amount to."""
