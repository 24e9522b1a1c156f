import gc
import shutil
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QApplication

from stcore.simulate import AxisShift, LooseLead, Scenario, StChange, write_holter
from tests.support.window import User

# A deep depression in both leads, one in the first lead that only just counts, a shift and a loose lead.
HOUR = Scenario(
    name="holter",
    duration_s=3600,
    lead_names=("V5", "II"),
    st_changes=(StChange(700, 1100, (-260, -170)), StChange(1700, 2000, (-113,))),
    shifts=(AxisShift(2700, (140, -90)),),
    loose_leads=(LooseLead(3100, 3300, lead=1),),
    ventricular_per_hour=20,
)


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    return write_holter(HOUR, tmp_path_factory.mktemp("original"))[0]


@pytest.fixture
def holter(original, tmp_path):
    """A recording that has no study yet."""
    return shutil.copytree(original.parent, tmp_path / "recordings") / original.name


def _widgets():
    for _ in range(2):
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        QCoreApplication.processEvents()
    return set(QApplication.allWidgets())


@pytest.fixture
def new_user(qtbot, tmp_path):
    """Makes users, each at a window of their own. Fails if a thread or a widget outlives the windows."""
    threads, widgets, users = set(threading.enumerate()), _widgets(), []

    def make():
        users.append(User(qtbot, tmp_path / "preferences.ini"))
        return users[-1]

    yield make
    for each in users:
        each.quit()
        each.window.deleteLater()
    leaked = _widgets() - widgets
    assert not [widget for widget in leaked if widget.parent() is None]
    assert set(threading.enumerate()) <= threads
    users.clear()
    gc.collect(1)


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def reader(user, holter):
    """A user who has opened the recording. The cursor is on the peak of its first episode."""
    user.open(holter)
    return user
