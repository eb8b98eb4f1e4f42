"""A clock that moves only when a test says so, so that no time limit depends on the machine."""

from importlib import import_module

from synth_evaluators import watch


class FakeClock:
    def __init__(self, monkeypatch):
        self.now = 0.0
        self._monkeypatch = monkeypatch
        monkeypatch.setattr(watch, "clock", lambda: self.now)

    def charge(self, target, seconds):
        """Make each call of "module:function" take this long."""

        def tick():
            self.now += seconds

        return before_each_call(self._monkeypatch, target, tick)


def before_each_call(monkeypatch, target, action):
    """Run an action before each call of "module:function" or "module:Class.method". It returns the calls."""
    module, path = target.split(":")
    *parents, name = path.split(".")
    owner = import_module(module)
    for parent in parents:
        owner = getattr(owner, parent)
    original, calls = getattr(owner, name), []

    def preceded(*arguments, **keywords):
        calls.append(arguments)
        action()
        return original(*arguments, **keywords)

    monkeypatch.setattr(owner, name, preceded)
    return calls
