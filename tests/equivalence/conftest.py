import pytest


@pytest.fixture
def equiv_texts(cli, tmp_path):
    def run(first, second, *flags):
        paths = [
            tmp_path / f"{name}.{'qasm' if 'OPENQASM' in text else 'iqu'}"
            for name, text in zip("ab", (first, second), strict=True)
        ]
        for path, text in zip(paths, (first, second), strict=True):
            path.write_text(text)
        return cli("equiv", *paths, *flags)

    return run
