"""In: two forms. Out: the conjugations, shifts and settings that make their transfer functions equal."""
