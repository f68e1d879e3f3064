"""The records whose derivative was measured apart."""

import numpy as np

from . import formats
from .recipe import recipe
from .references import Samples, paired, witnessed

L1_WAVELENGTH = 299_792_458 / 1_575.42e6
GALILEO = 2
WGS84_RADIUS = 6_378_137.0
WGS84_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


@recipe(
    "astropy-iers-data",
    "astropy_iers_data/data/finals2000A.all",
    "astropy_iers_data/data/eopc04.1962-now",
    field="Earth rotation",
    units="day; ms",
    credit="IERS Rapid Service, US Naval Observatory (UT1); IERS EOP Product Centre, Paris Observatory (length of day)",
    caveat="y is nearly free of noise; both series combine several techniques, and share some observations",
)
def earth_rotation(bulletin_a: bytes, c04: bytes) -> Samples:
    """1,000 days from 2010-01-01. y is UT1 − UTC of Bulletin A, with its leap second undone. The reference is minus the
    excess length of day of the series C04. Bulletin A's own length of day is not used: it follows from its UT1."""
    days = np.arange(55_197, 56_197)
    ut1 = {float(line[7:15]): line[58:68] for line in bulletin_a.splitlines()}
    date, length = formats.numbers(c04, usecols=(4, 12))
    y = np.unwrap([float(ut1[day]) for day in days], period=1)
    return paired(days - days[0], 1e3 * y, -1e3 * length[np.isin(date, days)])


@recipe(
    "scikit-kinematics",
    "tests/data/walking_xsens_lowerLeg.txt",
    field="human movement",
    units="s; normalised field",
    credit="Thomas Haslwanter, test data of scikit-kinematics",
    caveat="the reference takes the room's magnetic field to be uniform",
)
def shank_magnetometer(log: bytes) -> Samples:
    """An Xsens unit on the lower leg, from standing to walking: rows 200 to 1,400 at 120 Hz. y is the magnetometer's
    x. To a sensor that turns at ω, a fixed field m changes as m × ω. The reference is the x of that, from the
    gyroscope and the magnetometer's other two axes."""
    columns = formats.numbers(log, skiprows=5, usecols=range(4, 10)).T[200:1400]
    turn, field = columns[:, :3], columns[:, 3:]
    time = np.arange(len(columns)) / 120
    return paired(time, field[:, 0], np.cross(field, turn)[:, 0], fit=("lag", "gain", "offset"))


@recipe(
    "nanonis-xarray",
    "tests/data/i_v.dat",
    field="scanning tunnelling spectroscopy",
    units="mV; pA",
    credit="Angelo Peronio, test data of nanonis-xarray",
    caveat="nearly a straight line; the noise of y grows with the bias; the reference is noisy",
)
def tunnelling_dip(sweep: bytes) -> Samples:
    """The current against the bias, with a dip in conductance at zero. The reference is the lock-in amplifier's first
    harmonic over its modulation of 0.15 mV. Each is the mean of a forward and a backward sweep, which cancels the
    drift of the tip."""

    def both_ways(name: str) -> np.ndarray:
        return 1e12 * sum(formats.nanonis_column(sweep, f"{name}{way} (A)") for way in ("", " [bwd]")) / 2

    bias = 1e3 * formats.nanonis_column(sweep, "Bias calc (V)")
    return paired(bias, both_ways("Current"), both_ways("LIX 1 omega") / 0.15, fit=("gain",))


def _range(time: np.ndarray, pseudorange: np.ndarray, phase: np.ndarray, doppler: np.ndarray) -> Samples:
    """The code is timed by one tracking loop. Another follows the carrier, whose phase is good to millimetres."""
    return witnessed(time - time[0], pseudorange - pseudorange[0], -L1_WAVELENGTH * doppler, L1_WAVELENGTH * phase)


@recipe(
    "gpsd",
    "test/daemon/ublox-zed-f9p_hpg1.11.log",
    field="satellite navigation",
    units="s; m",
    credit="Luke Reid and the GPSD project; Dunedin, 2019-04-12",
    caveat="the noise of y is small and correlated: the receiver may steady the code with the carrier",
)
def galileo_range(log: bytes) -> Samples:
    """The code pseudorange of Galileo E18 from a u-blox ZED-F9P, less its first value; it includes the wander of the
    receiver's clock. The reference is from the carrier's Doppler shift, and its floor from the carrier's phase."""
    return _range(*formats.ubx_rawx(log, GALILEO, 18))


@recipe(
    "rtklib",
    "test/data/rcvraw/ubx_20080526.ubx",
    field="satellite navigation",
    units="s; m",
    credit="Tomoji Takasu, test data of RTKLIB; 2008-05-26",
    caveat="nearly a parabola; the noise of y is correlated",
)
def gps_range(log: bytes) -> Samples:
    """The code pseudorange of GPS satellite 14 from a u-blox receiver, less its first value. The reference is from
    the carrier's Doppler shift, and its floor from the carrier's phase."""
    return _range(*formats.ubx_raw(log, 14))


@recipe(
    "sweat",
    "sweat/examples/data/activity_4078723797.tcx",
    field="cycling",
    units="s; m",
    credit="Aart Goossens, example data of sweat",
    caveat="one receiver filters both channels, by undisclosed means; the floor includes the slow errors of y",
)
def bicycle_distance(ride: bytes) -> Samples:
    """Seconds 2,000 to 3,000 of a hilly ride with a Garmin Edge 1000. y is the length of the track through the logged
    positions. The reference is the logged GPS speed, which is not a difference of those positions."""
    time, latitude, longitude, speed = (
        formats.tcx_column(ride, tag)[2000:3000] for tag in ("Time", "LatitudeDegrees", "LongitudeDegrees", "Speed")
    )
    latitude, longitude = np.radians(latitude), np.radians(longitude)
    # By the ellipsoid's two radii of curvature.
    w = 1 - WGS84_ECCENTRICITY_SQUARED * np.sin(latitude[1:]) ** 2
    north = WGS84_RADIUS * (1 - WGS84_ECCENTRICITY_SQUARED) / w**1.5 * np.diff(latitude)
    east = WGS84_RADIUS / np.sqrt(w) * np.cos(latitude[1:]) * np.diff(longitude)
    distance = np.concatenate([[0], np.cumsum(np.hypot(north, east))])
    return paired(time, distance.round(3), speed, fit=("lag", "gain"))


PAIRED = (
    bicycle_distance,
    earth_rotation,
    galileo_range,
    gps_range,
    shank_magnetometer,
    tunnelling_dip,
)
