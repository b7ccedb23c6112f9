"""The economics, one topic a file. In every rule r, s, a and t are region, sex, age and year."""
