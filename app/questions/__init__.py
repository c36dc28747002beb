"""Reading a question, having it answered, and putting the answer into words."""
