"""The formats that a data file may have, and the hash of its content."""

import gzip
import hashlib
import shutil

import numpy as np
import pytest
import xarray as xr

from modesplit.errors import InputError
from modesplit.io import data_cache
from modesplit.io.hashing import content_hash
from modesplit.io.opening import open_data

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

PACKED = {"h": {"dtype": "int16", "scale_factor": 0.5, "add_offset": 10.0, "_FillValue": -99}}
WRITERS = {
    "NetCDF 3": lambda data, path: data.to_netcdf(path, format="NETCDF3_CLASSIC", encoding=PACKED),
    "NetCDF 4": lambda data, path: data.to_netcdf(path, format="NETCDF4", encoding=PACKED),
    "Zarr 2": lambda data, path: data.to_zarr(path, zarr_format=2, encoding=PACKED),
    "Zarr 3": lambda data, path: data.to_zarr(path, zarr_format=3, encoding=PACKED),
}


def sample(last=12.5):
    time = ("time", [6.0], {"units": "months since 0000-01-01 00:00:00"})
    return xr.Dataset({"h": (("time", "x"), [[1.0, np.nan, last]])}, {"time": time})


@pytest.mark.parametrize("form", WRITERS)
def test_every_format_gives_the_same_values(tmp_path, form):
    path = tmp_path / "côte d'Émeraude [1]"
    WRITERS[form](sample(), path)
    with open_data(path, "initial.file") as data:
        np.testing.assert_array_equal(data.h, [[1.0, np.nan, 12.5]])
        assert data.time.item() == 6.0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"x,y\n1,2\n", "cannot be read as NetCDF or Zarr"),
        (gzip.compress(b"CDF", mtime=0), "gzip; unpack it"),
        (b"II*\x00....", "TIFF"),
    ],
)
def test_another_format_is_named(tmp_path, content, cause):
    (tmp_path / "a.nc").write_bytes(content)
    with pytest.raises(InputError, match=rf"a.nc \(initial.file\): .*{cause}"):
        open_data(tmp_path / "a.nc", "initial.file")


@pytest.mark.parametrize("reader", [open_data, content_hash])
def test_only_local_files_and_zarr_folders_are_read(tmp_path, reader):
    with pytest.raises(InputError, match="no Zarr group"):
        reader(tmp_path, "initial.file")
    with pytest.raises(InputError, match="no such file; a URL is never fetched"):
        reader(tmp_path / "https://data.invalid/a.nc", "initial.file")


@pytest.mark.parametrize("form", ["NetCDF 3", "Zarr 2", "Zarr 3"])
def test_the_hash_follows_the_content(tmp_path, form):
    WRITERS[form](sample(), tmp_path / "a")
    WRITERS[form](sample(13.0), tmp_path / "other")
    (shutil.copytree if "Zarr" in form else shutil.copy)(tmp_path / "a", tmp_path / "copy")
    first, copy, other = (content_hash(tmp_path / name, "key") for name in ("a", "copy", "other"))
    assert first == copy != other


def test_a_large_file_is_read_once_until_it_is_edited(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(data_cache, "SHARED_FROM_BYTES", 4)
    monkeypatch.setattr(data_cache, "_SETTLING_SECONDS", 0)
    reads, read = [], data_cache._read_through
    monkeypatch.setattr(data_cache, "_read_through", lambda path: reads.append(path) or read(path))
    for edits, content in enumerate((b"first", b"second"), start=1):
        (tmp_path / "large").write_bytes(content)
        for _process in range(3):
            data_cache._IN_MEMORY.clear()
            assert content_hash(tmp_path / "large", "key") == hashlib.sha256(content).hexdigest()
        assert len(reads) == edits
