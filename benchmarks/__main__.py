"""Run every benchmark, or those named on the command line, on one thread."""

import argparse
import os
import platform

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "TQDM_DISABLE"):
    os.environ[variable] = "1"  # Before NumPy loads.


def main() -> None:
    from . import colour, dragging, peers, proofs, redraw, scaling

    benchmarks = {
        "embo": peers.against_embo,
        "dit": peers.against_dit,
        "plain": peers.against_algorithm_1,
        "colour": colour.against_annealing,
        "rows": scaling.more_rows,
        "large": scaling.large_tables,
        "words": scaling.word_counts,
        "largest": scaling.largest_tables,
        "proofs": proofs.certificates,
        "clusters": proofs.hard_clusters,
        "widgets": redraw.live_widgets,
        "drag": dragging.live_figures,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(benchmarks)}")
    names = parser.parse_args().names or benchmarks
    if unknown := set(names) - set(benchmarks):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    print(f"Python {platform.python_version()} on {platform.machine()}; processor time, one thread")
    for name in names:
        print(f"\n{benchmarks[name].__doc__}")
        for line in benchmarks[name]():
            print(f"  {line}", flush=True)


if __name__ == "__main__":
    main()
