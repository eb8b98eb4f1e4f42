from dataclasses import replace

import pytest

import synth


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """Save text or bytes under a name in a scratch folder, which is also the working one."""
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save


@pytest.fixture
def read(saved):
    """The network in some content, without the name that its file would give it."""
    return lambda name, content, **options: replace(synth.load(saved(name, content), **options), name="")


@pytest.fixture
def refused(read):
    def message(name, content, **options):
        with pytest.raises(synth.InputError) as raised:
            read(name, content, **options)
        assert raised.value.remedy
        return str(raised.value)

    return message
