"""The bundle's entry point. Its child processes are this same program, so they are served first."""

import multiprocessing
import sys

if __name__ == "__main__":
    from fpstation.comparison import warm_up
    from fpstation.formats import isolation

    isolation.serve_if_asked()
    warm_up.serve_if_asked()
    multiprocessing.freeze_support()

    from fpstation.cli.main import main

    sys.exit(main())
