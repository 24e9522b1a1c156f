"""A window that `window.py` drives through a pipe. It runs on this checkout or on release 1.1.0.

Every answer is in milliseconds: by the clock, and of processor time.
"""

import os
import sys
import time
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer, qInstallMessageHandler
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication

# Once for the items, once for the layouts, once for the painting that they ask for, and once to be sure.
PASSES = 4
# A reader looks before the next key. What the window does meanwhile is not timed.
LOOK_MS = 40


def hit(window, keys):
    from PySide6.QtTest import QTest

    QTest.keySequence(QApplication.focusWidget() or window, QKeySequence(keys))


def timed(act, is_done):
    idle(LOOK_MS)
    start = time.perf_counter(), time.process_time()
    act()
    while not is_done():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    for _ in range(PASSES):
        QApplication.processEvents()
    return 1000 * (time.perf_counter() - start[0]), 1000 * (time.process_time() - start[1])


def idle(for_ms):
    QTimer.singleShot(for_ms, (loop := QEventLoop()).quit)
    loop.exec()


def press(window, keys):
    return timed(lambda: hit(window, keys), lambda: window.workspace.is_settled)


def open_recording(window, path):
    answer = timed(lambda: window.workspace.open(Path(path)), lambda: window.workspace.is_settled)
    idle(1000)
    return answer


def open_sheet(window, _):
    """Until every card in view has its beat."""

    def is_filled():
        sheet = window.page.views.front.pane
        rects = (sheet.visualRect(sheet.model().index(row)) for row in range(len(sheet.checks)))
        in_view = (
            check for check, rect in zip(sheet.checks, rects, strict=True) if rect.top() < sheet.height()
        )
        return sheet.checks and all(map(sheet.beat_of, in_view))

    return timed(lambda: hit(window, "9"), is_filled)


def open_folder(window, path):
    """Until the first screen of the worklist shows its studies."""

    worklist = window.workspace.worklist
    while worklist.is_busy:
        idle(LOOK_MS)
    worklist.close()
    return timed(
        lambda: window.workspace.open(Path(path)), lambda: worklist.entries and worklist.has_first_screen
    )


def resident_mib(window, _):
    idle(600)
    return [int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20]


def serve(folder):
    from PySide6.QtTest import QTest

    from isoline.window import launch

    launch.application()
    window = launch.Window(launch.Preferences(Path(folder, "preferences.ini")))
    window.resize(1920, 1080)
    window.show()
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    print("ready", flush=True)
    answers = {each.__name__: each for each in (press, open_recording, open_sheet, open_folder, resident_mib)}
    for line in sys.stdin:
        command, _, argument = line.strip().partition(" ")
        print(*answers[command](window, argument), flush=True)
    window.close()
    window.workspace.join()


def run_program(path, on_first_painting):
    """Run the real program. It is given its window, once that has been painted."""
    from isoline import cli

    # As the command does before it imports the window.
    cli._prepare_process()
    from isoline.window.main_window import Window

    def painted(window, event):
        if not hasattr(window, "was_painted"):
            window.was_painted = True
            window.resize(1920, 1080)
            on_first_painting(window)

    Window.paintEvent = painted
    cli.main([path])


def watch_start(path):
    """Say when the window, the trends and a beat are first painted. The clock counts from the epoch."""

    def say(name):
        print(name, 1000 * time.time(), 1000 * time.process_time(), flush=True)

    def watch(kind, name, holds):
        paint, seen = kind.paintEvent, []

        def painted(pane, event):
            paint(pane, event)
            if holds(pane) and not seen:
                seen.append(say(name))
                if name == "beat":
                    QTimer.singleShot(0, pane.window().close)

        kind.paintEvent = painted

    def begin(window):
        say("window")
        from isoline.panes.plots.average_beat import AverageBeatPane
        from isoline.panes.plots.deviation import DeviationPane

        watch(DeviationPane, "trends", lambda pane: True)
        watch(AverageBeatPane, "beat", lambda pane: pane.review.close_up.beat)

    run_program(path, begin)


def review_and_sign(window):
    """Go through a short review, with a turn of the event loop after each step."""
    yield
    for keys in ("Down", "C", "J", "N", "R", "V", "V", "9", "Ctrl+A", "Esc", "F8", "F8", "Ctrl+Return"):
        yield hit(window, keys)
    yield QApplication.activeModalWidget().reject()
    yield window.review.signing.sign("No ischemia.", "Test Reader")
    assert window.review.model.reviewed.sign_off


def watch_stalls(path):
    """Say the longest wait between two ticks of a timer, from the first painting to the signing."""
    ticks = []

    def begin(window):
        steps = review_and_sign(window)
        timer = QTimer(window, interval=2, timerType=Qt.TimerType.PreciseTimer)
        script = QTimer(window, interval=300)

        def step():
            if window.workspace.review and window.workspace.is_settled and next(steps, timer) is timer:
                timer.stop()
                script.stop()
                window.close()

        def tick():
            ticks.append((1000 * time.perf_counter(), 1000 * time.thread_time()))

        timer.timeout.connect(tick)
        script.timeout.connect(step)
        tick()
        timer.start()
        script.start()

    run_program(path, begin)
    print("stall", *(max(b - a for a, b in pairwise(each)) for each in zip(*ticks, strict=True)))


if __name__ == "__main__":
    # With no display, Qt remarks on each thing that it cannot do to a window.
    qInstallMessageHandler(lambda *_: None)
    {"serve": serve, "start": watch_start, "stalls": watch_stalls}[sys.argv[1]](sys.argv[2])
