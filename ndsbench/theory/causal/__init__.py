"""Worst cases in real time: the problem of `samples`, with x a fixed delay before the last of endlessly many samples.

A sample's age is the number of steps since it came, and a filter's weights are listed by age.

    the problem, and the result    problem, bound
    the best possible              optimum
    a method's worst case          worst_case; then linear, or else search
    its best parameter             tuning
"""
