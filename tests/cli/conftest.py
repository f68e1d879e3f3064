import pytest


@pytest.fixture
def quick_studies(loaded_here, blank_figures):
    """For a test of a command that runs a study, and reads neither its figures nor its plug-ins' faults."""
