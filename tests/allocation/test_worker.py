import subprocess
import sys

SCRIPT = """
import threading, skyalloc
def later():
    threading.main_thread().join()
    print(skyalloc.allocate("paper-5v16", "exact").proven_optimal)
threading.Thread(target=later).start()
"""


def test_a_thread_can_allocate_after_the_main_script_has_ended():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=False)
    assert (done.stdout.strip(), done.stderr) == ("True", "")
