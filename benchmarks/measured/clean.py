"""The records that have little noise, and so give their own derivative."""

import io

import numpy as np
from PIL import Image

from . import formats
from .recipe import recipe
from .references import Samples, clean

ROUGH = "rough: it has detail at the spacing of its samples, which the estimate of its noise includes"
GOES_SAMPLES = 42_177


@recipe(
    "pvlib",
    "pvlib/data/723170TYA.CSV",
    field="weather",
    units="h; degC",
    credit="NOAA's station at Greensboro, North Carolina, in NREL's TMY3",
    caveat=ROUGH,
)
def air_temperature(year: bytes) -> Samples:
    """The hourly dry-bulb temperature of April 1980."""
    temperature = formats.column(year.partition(b"\n")[2], "Dry-bulb (C)")[2160:2880]
    return clean(np.arange(temperature.size), temperature)


@recipe(
    "scikit-image",
    "skimage/data/clock_motion.png",
    field="photography",
    units="pixel; grey level",
    credit="Stefan van der Walt",
    terms="public domain (the docstring of clock, in skimage/data/_fetchers.py)",
)
def blurred_photograph(picture: bytes) -> Samples:
    """The mean of the 16 middle rows of a photograph of a wall clock, taken with a moving camera."""
    row = np.asarray(Image.open(io.BytesIO(picture)), float)[142:158].mean(axis=0)
    return clean(np.arange(row.size), row)


@recipe(
    "lasio",
    "tests/examples/6038187_v1.2.las",
    field="well logging",
    units="m; mV",
    credit="Kent Inverarity and contributors, test data of lasio; well 6038-187, Mt Eba, South Australia, 2015",
    caveat=ROUGH,
)
def borehole_potential(log: bytes) -> Samples:
    """The spontaneous potential from 57.5 to 130 m down a cased well: small dips, and one steep rise."""
    depth, potential = formats.numbers(log, skiprows=60, usecols=(0, 7))[:, 1150:2600]
    return clean(depth, potential)


@recipe(
    "nitime",
    "nitime/data/fmri_timeseries.csv",
    field="brain imaging",
    units="scan; a.u.",
    credit="The NIPY developers, example data of nitime",
    caveat="its spectrum shows a low-pass filter at the source, so its noise counts as signal and the floor is too low",
)
def brain_signal(regions: bytes) -> Samples:
    """The functional MRI signal of the whole brain."""
    signal = formats.column(regions, "Brain")
    return clean(np.arange(signal.size), signal)


@recipe(
    "statsmodels",
    "statsmodels/datasets/co2/co2.csv",
    field="atmospheric chemistry",
    units="week; ppm",
    credit="C. D. Keeling and T. P. Whorf (2004), Scripps Institution of Oceanography, through CDIAC",
    caveat="has gaps; its own noise is weather, which is correlated",
    terms="public domain (COPYRIGHT in statsmodels/datasets/co2/data.py)",
)
def carbon_dioxide(weeks: bytes) -> Samples:
    """Weekly means at Mauna Loa, for 1,200 weeks from November 1964. Weeks without a value are left out."""
    concentration = formats.column(weeks, "co2")[345:1545]
    return clean(np.arange(concentration.size), concentration)


@recipe(
    "pybamm",
    "pybamm/input/parameters/lithium_ion/data/graphite_LGM50_ocp_Chen2020.csv",
    field="batteries",
    units="stoichiometry; V",
    credit="Chen and others (2020), through PyBaMM",
    caveat="the steep start dominates",
)
def graphite_potential(table: bytes) -> Samples:
    """The open-circuit potential of the negative electrode of an LG M50 cell. Left out are the rows that the file
    marks as added, and the first seven measured ones, which fall too steeply for their spacing."""
    return clean(*formats.numbers(table, delimiter=",")[:, 8:-11])


@recipe(
    "sweat",
    "sweat/examples/data/activity_4078723797.tcx",
    field="exercise physiology",
    units="s; 1/min",
    credit="Aart Goossens, example data of sweat",
    caveat="rounded to whole beats, and smoothed by the sensor",
)
def heart_rate(ride: bytes) -> Samples:
    """A cyclist's heart rate from a chest strap, over seconds 5,800 to 7,800 of a hilly ride."""
    time, rate = (formats.tcx_column(ride, tag)[5800:7800] for tag in ("Time", "Value"))
    return clean(time, rate, every=2)


@recipe(
    "nanonis-xarray",
    "tests/data/df_v.dat",
    field="atomic force microscopy",
    units="V; Hz",
    credit="Angelo Peronio, test data of nanonis-xarray",
    caveat="nearly a parabola",
)
def kelvin_parabola(sweep: bytes) -> Samples:
    """The frequency shift of a force sensor against the bias: the mean of a forward and a backward sweep."""
    shift = sum(formats.nanonis_column(sweep, f"Frequency Shift{way} (Hz)") for way in ("", " [bwd]")) / 2
    return clean(formats.nanonis_column(sweep, "Bias calc (V)"), shift)


@recipe(
    "refnx",
    "refnx/reflect/tests/c_PLP0011859_q.txt",
    field="neutron reflectometry",
    units="1/angstrom; log10 reflectivity",
    credit="A. R. J. Nelson and ANSTO, test data of refnx",
    caveat="uneven steps; below 0.05, where they are short, the reference is noisy",
)
def neutron_reflectivity(table: bytes) -> Samples:
    """The logarithm of a thin film's reflectivity, against momentum transfer from 0.018 to 0.25."""
    transfer, reflectivity = formats.numbers(table, usecols=(0, 1))
    fringes = (transfer > 0.018) & (transfer < 0.25)
    return clean(transfer[fringes], np.log10(reflectivity[fringes]).round(5))


@recipe(
    "heartpy",
    "heartpy/data/data.csv",
    field="photoplethysmography",
    units="s; counts",
    credit="Paul van Gent, example data of HeartPy",
)
def optical_pulse(values: bytes) -> Samples:
    """The first 15 s of an optical pulse sensor, at 100 Hz."""
    pulse = formats.numbers(values)[:1500]
    return clean(np.arange(pulse.size) / 100, pulse)


@recipe(
    "sweat",
    "sweat/examples/data/activity_4078723797.tcx",
    field="altimetry",
    units="s; m",
    credit="Aart Goossens, example data of sweat",
    caveat="rounded to 0.2 m",
)
def road_altitude(ride: bytes) -> Samples:
    """A cyclist's barometric altitude, over seconds 3,000 to 5,800 of a hilly ride."""
    time, altitude = (formats.tcx_column(ride, tag)[3000:5800] for tag in ("Time", "AltitudeMeters"))
    return clean(time, altitude.round(1), every=2)


@recipe(
    "pywavelets",
    "pywt/data/sst_nino3.npz",
    field="oceanography",
    units="month; degC",
    credit="NOAA National Weather Service, ERSST version 4",
    caveat="a regional mean of an analysis of ship and buoy readings",
    terms="public domain (the docstring of nino, in pywt/data/_readers.py)",
)
def sea_temperature(arrays: bytes) -> Samples:
    """The monthly surface temperature of the Niño 3 region of the Pacific, from January 1950."""
    temperature = np.load(io.BytesIO(arrays))["data"][:, 4]
    return clean(np.arange(temperature.size), temperature)


@recipe(
    "sunpy",
    "sunpy/data/test/go1520110607.fits",
    field="solar physics",
    units="s; uW/m^2",
    credit="NOAA's GOES 15, through NASA's Solar Data Analysis Center",
)
def solar_flare(day: bytes) -> Samples:
    """The Sun's X-ray flux at 1 to 8 angstrom, before and through the flare of 2011-06-07."""
    layout = np.dtype([("time", ">f8", GOES_SAMPLES), ("flux", ">f4", (GOES_SAMPLES, 2))])
    table, rows = formats.fits_table(day, "TIME", layout), slice(10_000, 14_000)
    return clean(table["time"][rows].round(3), 1e6 * table["flux"][rows, 0].astype(float), every=3)


@recipe(
    "pvanalytics",
    "pvanalytics/data/irradiance_RMIS_NREL.csv",
    field="solar energy",
    units="min; W/m^2",
    credit="NREL's weather station RMIS, 2019-02-01",
    caveat="flat at night, with a corner at sunrise and at sunset",
)
def sunlight(days: bytes) -> Samples:
    """Global horizontal irradiance through one clear day, every five minutes."""
    irradiance = formats.column(days, "irradiance_ghi__7981")[:287]
    return clean(5 * np.arange(1, irradiance.size + 1), irradiance)


@recipe(
    "statsmodels",
    "statsmodels/datasets/macrodata/macrodata.csv",
    field="economics",
    units="year; percent",
    credit="US Bureau of Labor Statistics; compiled by Skipper Seabold",
    caveat="a survey, seasonally adjusted and rounded to 0.1",
    terms="public domain (COPYRIGHT in statsmodels/datasets/macrodata/data.py)",
)
def unemployment(quarters: bytes) -> Samples:
    """The quarterly unemployment rate of the United States, from 1959 to 2009."""
    year = formats.column(quarters, "year") + (formats.column(quarters, "quarter") - 1) / 4
    return clean(year, formats.column(quarters, "unemp"))


@recipe(
    "pocketsphinx-testdata",
    "usr/share/pocketsphinx/test/data/goforward.raw",
    field="speech",
    units="ms; counts",
    credit="Carnegie Mellon University, test data of PocketSphinx",
)
def voiced_speech(sound: bytes) -> Samples:
    """100 ms from the start of a spoken command, at 16 kHz."""
    rows = np.arange(8400, 10_000)
    return clean(rows / 16, np.frombuffer(sound, "<i2")[rows].astype(float))


@recipe(
    "sasdata",
    "sasdata/example_data/1d_data/APS_DND-CAT.TXT",
    field="small-angle X-ray scattering",
    units="1/angstrom; log10 intensity",
    credit="The SasView developers, example data of sasdata; DND-CAT, Advanced Photon Source",
)
def xray_scattering(table: bytes) -> Samples:
    """The logarithm of the scattered intensity, against momentum transfer. Three equal rows at the start are left
    out."""
    transfer, intensity = formats.numbers(table, usecols=(0, 1))[:, 3:]
    return clean(transfer, np.log10(intensity).round(5))


@recipe(
    "gpsd",
    "test/daemon/bundg_zeus_9.log",
    field="sailing",
    units="sample; deg",
    credit="Oleg Roitburd and the GPSD project; the IJsselmeer, 2018-08-20",
    caveat="rounded to 0.1 degree; the readings have no time stamps, and are taken to be evenly spaced",
)
def yacht_heading(log: bytes) -> Samples:
    """The compass heading of a yacht under way, at about 10 Hz. Readings 580 to 1,255 lie between two jumps that
    look like lost readings."""
    heading = np.array([float(line.split(b",")[1]) for line in log.splitlines() if line.startswith(b"$SDHDG")])
    rows = np.arange(580, 1255)
    return clean(rows, heading[rows])


CLEAN = (
    air_temperature,
    blurred_photograph,
    borehole_potential,
    brain_signal,
    carbon_dioxide,
    graphite_potential,
    heart_rate,
    kelvin_parabola,
    neutron_reflectivity,
    optical_pulse,
    road_altitude,
    sea_temperature,
    solar_flare,
    sunlight,
    unemployment,
    voiced_speech,
    xray_scattering,
    yacht_heading,
)
