"""The peers of the methods for samples, at their best settings. Each gives the first derivative at the samples."""

import celerite2
import clarabel
import csaps
import numpy as np
from scipy import signal, sparse
from scipy.interpolate import make_smoothing_spline
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from whittaker_eilers import WhittakerSmoother

from ..tracked import jobs
from ..tracked.jobs import Job
from .timing import Peers


def _step(job: Job) -> float:
    return job.t[1] - job.t[0]


def _slope(values: np.ndarray, job: Job) -> np.ndarray:
    """For peers that only smooth. With a step, and not the points, this costs them least."""
    return np.gradient(values, _step(job))


def savitzky_golay(job: Job, window: int) -> Peers:
    return {"savgol_filter": lambda: signal.savgol_filter(job.values, window, 4, deriv=1, delta=_step(job))}


def differences(job: Job) -> Peers:
    return {"np.gradient": lambda: np.gradient(job.values, job.t, edge_order=2)}


def butterworth(job: Job) -> Peers:
    """The design of the filter is not timed."""
    sections = signal.butter(4, jobs.CUTOFF, fs=1, output="sos")
    return {"sosfiltfilt, np.gradient": lambda: _slope(signal.sosfiltfilt(sections, job.values), job)}


def tuned_process(job: Job) -> Peers:
    def run() -> np.ndarray:
        kernel = kernels.ConstantKernel() * kernels.Matern(nu=2.5) + kernels.WhiteKernel(1e-2, (1e-8, 1))
        points = job.t[:, None]
        return _slope(GaussianProcessRegressor(kernel).fit(points, job.values).predict(points), job)

    return {"scikit-learn": run}


def fixed_process(job: Job) -> Peers:
    """celerite2 has the Matérn kernel with ν = 3/2 only."""

    def run() -> np.ndarray:
        process = celerite2.GaussianProcess(celerite2.terms.Matern32Term(sigma=1, rho=jobs.LENGTH_SCALE))
        process.compute(job.t, yerr=jobs.NOISE, check_sorted=False)
        return np.gradient(process.predict(job.values), job.t)

    return {"celerite2": run}


def total_variation(job: Job) -> Peers:
    """Minimise ½‖f - y‖² + w Σ s_j, with -s ≤ Df ≤ s and D the second differences. Only the solver is timed."""
    size = job.t.size
    weight = jobs.ALPHA * job.values.std() * (size - 1)
    second = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (size - 2, size))
    slack = sparse.identity(size - 2)
    constraints = sparse.bmat([[second, -slack], [-second, -slack]], "csc")
    quadratic = sparse.diags(np.r_[np.ones(size), np.zeros(size - 2)], format="csc")
    linear = np.r_[-job.values, np.full(size - 2, weight)]
    bounds = np.zeros(constraints.shape[0])
    cones = [clarabel.NonnegativeConeT(bounds.size)]
    settings = clarabel.DefaultSettings()
    settings.verbose = False

    def run() -> np.ndarray:
        solution = clarabel.DefaultSolver(quadratic, linear, constraints, bounds, cones, settings).solve()
        return _slope(np.array(solution.x[:size]), job)

    return {"Clarabel": run}


def fixed_spline(job: Job) -> Peers:
    """The same penalty as ours, with t in steps."""
    size = job.t.size
    index = np.arange(float(size))
    weight = jobs.BANDWIDTH**4
    listed = job.values.tolist()
    return {
        "csaps": lambda: csaps.csaps(index, job.values, smooth=1 / (1 + weight))(index, 1) / _step(job),
        "whittaker-eilers": lambda: _slope(np.array(WhittakerSmoother(weight, 2, size).smooth(listed)), job),
    }


def tuned_by_whittaker(job: Job) -> Peers:
    """csaps has no tuning from the data."""
    listed = job.values.tolist()

    def run() -> np.ndarray:
        search = WhittakerSmoother(1.0, 2, job.t.size).smooth_optimal(listed, break_serial_correlation=False)
        return _slope(np.array(search.get_optimal().get_smoothed()), job)

    return {"whittaker-eilers": run}


def tuned_by_scipy(job: Job) -> Peers:
    """On the sample index: in the units of t its search oversmooths these data."""
    index = np.arange(float(job.t.size))
    return {"make_smoothing_spline": lambda: make_smoothing_spline(index, job.values)(index, 1) / _step(job)}
