"""Reading a user's data, in any of its forms, as entries or as cuts."""
