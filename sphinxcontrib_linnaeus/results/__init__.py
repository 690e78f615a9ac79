"""Plain data that passes between the stages. Nothing comes in: it imports no other package of ours."""
