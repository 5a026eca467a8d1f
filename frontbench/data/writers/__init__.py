"""Writing features and audio in the forms that other toolkits read."""
