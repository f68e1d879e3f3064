"""Checking the paper of Semenova and Solodky (arXiv:2405.20020), claim by claim."""
