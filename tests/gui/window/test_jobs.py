import threading
import weakref

from PySide6.QtCore import Qt

from fpstation.gui.state.jobs import Jobs


def test_a_jobs_callbacks_are_released_on_the_gui_thread(qtbot):
    """Destroying a Qt object on the pool's thread can deadlock with the window."""

    class Callback:
        def __call__(self, _):
            pass

    jobs, threads, let_go, done = Jobs(), [], threading.Event(), Callback()
    weakref.finalize(done, lambda: threads.append(threading.current_thread()))
    # The worker is kept waiting until the GUI thread has finished with the job.
    jobs._posted.connect(lambda _: let_go.wait(10), Qt.ConnectionType.DirectConnection)
    jobs.start(lambda _: None, done)
    del done
    qtbot.waitUntil(lambda: jobs.idle)
    let_go.set()
    jobs.close()
    assert threads == [threading.main_thread()]
