"""What the exports of Google's, Microsoft's and other forms have in common, judged on plain texts."""
