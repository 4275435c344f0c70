from pathlib import Path

import pytest
import xarray as xr

import metapop_lib as mp

STORED = Path(__file__).parent.parent / "data"


@pytest.fixture(scope="module")
def cube():
    grid = {"network": ["linear", "star"], "alpha_varies": [False, True]}
    return mp.sweep(mp.Scenario(), grid, replicates=3, seed=2**62 + 1)


def test_results_come_back_identical_and_xarray_opens_them(cube, tmp_path):
    run = mp.simulate(mp.Scenario(), replicates=2, seed=1)
    for result in (cube, run, mp.outcomes(run), mp.assess(run)):
        mp.save(result, tmp_path / "result.nc")
        xr.testing.assert_identical(mp.load(tmp_path / "result.nc"), result)
        xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result)


def test_format_1_opens_whole():
    cube = mp.load(STORED / "format-1.nc")
    cell = cube.sel(network="star", alpha_varies=True)
    scenario = mp.Scenario.from_result(cell)
    assert scenario == mp.Scenario(network="star", alpha_varies=True, severity=0.8)
    again = mp.sweep(scenario, {}, replicates=cube.attrs["replicates"], seed=cube.attrs["seed"])
    assert again.seed == cell.seed
    xr.testing.assert_allclose(again[list(cell)], cell.reset_coords(drop=True), rtol=1e-4)


def test_a_failed_save_leaves_the_earlier_file_whole(cube, tmp_path, monkeypatch):
    file = tmp_path / "cube.nc"
    mp.save(cube, file)

    def fill_disk(self, path, **options):
        Path(path).write_bytes(b"half")
        raise RuntimeError("NetCDF: HDF error")

    monkeypatch.setattr(xr.Dataset, "to_netcdf", fill_disk)
    with pytest.raises(OSError, match="unchanged"):
        mp.save(cube * 2, file)
    xr.testing.assert_identical(mp.load(file), cube)
    assert list(tmp_path.iterdir()) == [file]


def test_bad_files_are_named(cube, tmp_path):
    mp.save(cube.assign_attrs(format_version=99), tmp_path / "future.nc")
    cube.drop_attrs().to_netcdf(tmp_path / "foreign.nc")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "future.nc").read_bytes()[:3000])
    causes = {"future": "Upgrade", "foreign": "no format_version", "cut": "whole", "no": "no file"}
    for name, cause in causes.items():
        with pytest.raises(mp.InputError, match=cause):
            mp.load(tmp_path / f"{name}.nc")
    with pytest.raises(mp.InputError, match="does not exist"):
        mp.save(cube, tmp_path / "missing" / "cube.nc")
