"""The stages that all recipes share, and the folder that they work in."""
