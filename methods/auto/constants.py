"""The empirical constants of `auto`. `python -m benchmarks.calibration` sets them, and rewrites this file.

A penalty is in units of deviance, -2 log(likelihood). A size is a share of the record's standard deviation about a
straight line. Numbers elsewhere in `auto` are windows, search grids, limits on time and round-off, and the thresholds
of warnings.
"""

# Cleaning
MARKER_DISTANCE = 0.5  # of the other values' range, outside which a marker for a gap lies
CLOCK_GAIN = 0.85  # an even clock must leave at most this share of the values' mean square roughness
LATTICE_TOLERANCE = 0.06  # of a rounding step, for nine values in ten
HOLD_GAIN = 0.6  # one row for each held value must leave at most this share of the slope's variation
FEWEST_REPEATS = 8.0  # of a hold or a stair, for it to be the instrument's habit
TREAD_SCATTER = 0.15  # of a stair's height, within which its tread is flat

# The criterion
FREEDOM_PENALTY = 0.75  # for each degree of freedom, since the local bandwidths are fitted too
CROWDING_PENALTY = 2.0  # more, times the share of the readings that the fit spends
OUTLIER_PENALTY = 13.0  # beyond the 2 log n that its place costs
JUMP_PENALTY = 1.8  # times log n, for n readings
KINK_PENALTY = 1.4  # likewise
VARYING_PENALTY = 16.0  # for noise whose scale varies
TAILS_PENALTY = 12.0  # for Student's t
COLOUR_PENALTY = 10.0  # for correlated noise
FLOOR_PENALTY = 6.0  # more, for a white floor under its spectrum
TEMPERATURE = 1.5  # divides the deviance in the weights of rival explanations, and of the fits under each

# The odds that a component is noise, where it would be as likely as signal
COLOUR_ODDS = 12.0  # for noise behind one pole, where the factors below are 1
AVERAGE_ODDS = 0.27  # the same behind a moving average
GAIN_POWER = 1.8  # of the deviance that it gains, for each degree of freedom of a fit under white noise
OVERLAP_POWER = 3.5  # of its overlap with the signal's frequencies, by which the odds are divided
SCATTER_POWER = 1.25  # likewise, of its size
STEEP_SIZE = 0.005  # at which they are even, for noise behind two poles, whose spectrum is that of many a rough signal
SMOOTH_SIZE = 0.05  # the same for noise that was filtered steeply or resampled
RIPPLE_SIZE = 0.08  # the same for a sinusoid,
RIPPLE_TO_NOISE = 4.0  # which must also be small beside the other noise
SIZE_EXPONENT = 6.0  # the odds fall as this power of the size

# Proposals
LONG_GAP = 7.0  # times the steps beside it
GRADED = 20.0  # the ratio of spacings from which the bandwidth may follow them
EVIDENT_STEP = 7.0  # standard errors, of a jump that the first fit allows for
FLANK_SHARE = 0.12  # of an abrupt step, in the steps beside it
FLANK_NOISE = 2.5  # standard errors more
FLANK_BEND = 1.4  # of the change of slope beside a break, as the error of its own
STEP_SCORE = 1.5  # standard errors, of both a step and its score, from which it may be a jump
BREAK_CLEARANCE = 4.0  # bandwidths, within which the lesser peaks of that score are its ringing
BREAK_REACH = 6.0  # degrees of freedom on each side of a break, over which it is compared with a smooth turn
LOCAL_FREEDOM_PENALTY = 5.0  # in that comparison
DISPERSION = 3.0  # the factor by which the variance of counts may differ from their mean
ORDINATE_PENALTY = 3.0  # for each frequency that is the signal's; fitting one of pure noise gains 1.15
STEEP_POWER = 2.0  # of their lag, as which differences grow where the readings are smooth
LEVEL_POWER = 1.2  # under which they may be white noise
THINNED_LEVERAGE = 0.3  # on average, of a fit to readings that are thinned until such noise is white
LINE_CONTRAST = 3.0  # of a ripple's power over that at any other frequency near or above its own
ALTERNATION = 0.3  # minus the correlation of neighbouring fourth differences of noise, at least; white noise has 0.8
UNEXPLAINED = 1.6  # a fit that leaves this many times the noise of neighbouring readings has missed something

# The noise's distribution
SCALE_WINDOW = 5.0  # readings, in the narrowest window for a varying scale
SCALE_SHARE = 0.8  # of the RMS of that scale, under which σ may not fall
MOST_LEVERAGE = 0.6  # on average; the residuals of a fit that nearly interpolates say little of the noise
UNRESOLVED = 0.3  # of the fit's second differences, which may be its own error
LEAST_DITHER = 0.08  # of a rounding step, for the noise before the rounding

# The local bandwidth
CAUTION = 1.2  # the likelihood alone (1) leaves a derivative too rough
INERTIA = 0.5  # degrees of freedom that vote for no change
CAUTION_AT_BREAKS = 3.0  # a higher derivative jumps only if its z² is well above this

# Averaging
AKAIKE_PENALTY = 2.5  # for each degree of freedom; Akaike's is 2, and tuning on the same data spends some more
ERROR_PENALTY = 7.8  # times the logarithm of the derivative's own standard error
ORDER_PENALTY = 3.1  # high penalty orders fit well, and then extrapolate the derivative at the ends
STATIONARY_PENALTY = 2.0  # where stationarity is slightly wrong, it extrapolates too boldly
ADAPTIVE_PENALTY = 0.23  # more for each degree of freedom of an adaptive spline, whose bandwidths are fitted too
REML_SHARE = 0.3  # in choosing a bandwidth; the rest is Akaike's criterion
BAND_FACTOR = 0.88  # on the standard error: the priors are rougher than smooth signals
BAND_FREEDOM = 0.8  # and 1 + this / (degrees of freedom): a stiff fit's bandwidth is itself uncertain
