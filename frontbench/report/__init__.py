"""Stage 8: scores as tables, claims and pictures, in Markdown, HTML, LaTeX and CSV."""
