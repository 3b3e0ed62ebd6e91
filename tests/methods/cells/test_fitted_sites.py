import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import vecart
from tests.support import photo, psnr, rendered
from vecart.methods.cells.cell_moments import measure_cells
from vecart.methods.cells.fitted_sites import find_border_gradient
from vecart.methods.cells.voronoi import build_voronoi
from vecart.raster.polygon_integrals import row_sums


@pytest.mark.parametrize("block", [7, 1024])
def test_the_mosaic_gradient_equals_finite_differences(block, monkeypatch):
    monkeypatch.setattr("vecart.methods.cells.fitted_sites.CELL_BLOCK", block)
    image = (photo(mode="RGB", width=40).transpose(2, 0, 1) / 255).astype(np.float32, order="C")
    sites, nudge = np.random.default_rng(0).random((2, 30, 2)) * 38 + 1

    def error_and_gradient(sites):
        diagram = build_voronoi(sites, 40, 40)
        cells = measure_cells(diagram, image, row_sums(image))
        return -cells.area @ (cells.mean**2).mean(1), find_border_gradient(diagram, cells.loads)

    ahead, behind = (error_and_gradient(sites + step * nudge)[0] for step in (1e-7, -1e-7))
    expected = (ahead - behind) / 2e-7
    assert np.sum(error_and_gradient(sites)[1] * nudge) == pytest.approx(expected, rel=1e-3)


def test_mosaics_rank_as_in_the_paper_with_fit_above_all():
    gray = photo(width=256)
    cvt, site, mode, fit = (
        psnr(gray, rendered(vecart.mosaic(gray, cells=600, method=method), 256, 256)[..., 0])
        for method in ("cvt", "ecvt-site", "ecvt", "fit")
    )
    assert cvt < site < mode < fit - 3


@pytest.mark.parametrize("is_large", [False, True])
def test_a_fitted_halftone_is_nearer_from_a_distance(is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr("vecart.methods.cells.fitted_sites._DOT_COUNTS", (1, 2))
    gray = photo("camera", width=256)

    def seen(method):
        dots = rendered(vecart.halftone(gray, cells=2000, method=method), 256, 256, fine=4)
        return psnr(gaussian_filter(gray * 1.0, 4.3), gaussian_filter(dots[..., 0], 4.3))

    assert seen("fit") > seen("ecvt") + 4
