"""Which calls of two systems can correspond: under which conjugations, shifts, signs and operators."""
