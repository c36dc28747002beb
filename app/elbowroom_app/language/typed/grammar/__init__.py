"""The lexicon, the grammar, and the parser that fits a question to them. None of it knows a problem."""
