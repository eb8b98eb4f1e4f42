"""Run the named benchmarks, or all of them."""

import argparse
import importlib
import os
import pkgutil
import platform

import benchmarks

modules = (
    importlib.import_module(f"benchmarks.{module.name}")
    for module in pkgutil.iter_modules(benchmarks.__path__)
    if not module.name.startswith("_")
)


def main() -> None:
    topics = {module.__name__.rpartition(".")[2]: module.run for module in modules if hasattr(module, "run")}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topic", nargs="*", help=", ".join(topics))
    chosen = parser.parse_args().topic or list(topics)
    if unknown := [name for name in chosen if name not in topics]:
        parser.error(f"no topic {unknown[0]!r}: choose from {', '.join(topics)}")
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for name in chosen:
        topics[name]()


if __name__ == "__main__":
    main()
