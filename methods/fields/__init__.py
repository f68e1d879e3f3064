"""Methods for functions of several variables: one file or folder for each, and the parts that they share."""
